// The minimal file system proposal.
export { createDirectory, Directory } from "./directory.ts";
export { FileHandle, FileRequest } from "./file_handle.ts";
export { DOMMultiRequest, DOMRequest } from "./request.ts";
