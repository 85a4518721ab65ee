// The origin private file system: what the rest of the library may use of it.
export { becomeHandle, isHandle, placeOfHandle, stateOfPlace, STORED_HANDLES } from "./handle_places.ts";
export { createHandle, FileSystemDirectoryHandle, FileSystemFileHandle, FileSystemHandle, handles } from "./handles.ts";
export { type FileSystemChangeRecord, FileSystemObserver } from "./observer.ts";
export { FileSystemSyncAccessHandle } from "./sync_access_handle.ts";
export { FileSystemWritableFileStream } from "./writable_stream.ts";
export type { FileSystemWriteData, WriteParams } from "./write_params.ts";
