// A store as one POSIX tree: its layout, descriptors and error numbers, for any door that looks like a disk.
export { ERRNO, Refusal, refusalFor } from "./errno.ts";
export { PosixFileSystem } from "./file_system.ts";
export { inodeOf, nodeOf, type Stat, type Vnode } from "./layout.ts";
export { folderOf } from "./origin_folder.ts";
export { existing, type LastLink, type Reached, Subtree } from "./subtree.ts";
export type { AttributeChange, OpenFlags } from "./types.ts";
