// The requests of <linux/fuse.h>: their opcodes, and a reader for the structure that each one carries.
import type { Time } from "../lib/files/mod.ts";
import type { OpenFlags } from "../lib/posix/mod.ts";
import { MAX_TRANSFER, type Request } from "./wire.ts";

/** The opcodes that are answered. */
export const Op = {
  LOOKUP: 1,
  FORGET: 2,
  GETATTR: 3,
  SETATTR: 4,
  READLINK: 5,
  SYMLINK: 6,
  MKNOD: 8,
  MKDIR: 9,
  UNLINK: 10,
  RMDIR: 11,
  RENAME: 12,
  LINK: 13,
  OPEN: 14,
  READ: 15,
  WRITE: 16,
  STATFS: 17,
  RELEASE: 18,
  FSYNC: 20,
  FLUSH: 25,
  INIT: 26,
  OPENDIR: 27,
  READDIR: 28,
  RELEASEDIR: 29,
  CREATE: 35,
  INTERRUPT: 36,
  DESTROY: 38,
  BATCH_FORGET: 42,
  FALLOCATE: 43,
  READDIRPLUS: 44,
  RENAME2: 45,
} as const;

const O_ACCMODE = 0o3;
const O_EXCL = 0o200;
const O_TRUNC = 0o1000;
const O_APPEND = 0o2000;
const FATTR_MODE = 1 << 0;
const FATTR_SIZE = 1 << 3;
const FATTR_ATIME = 1 << 4;
const FATTR_MTIME = 1 << 5;
const FUSE_WRITE_CACHE = 1 << 0;

function toOpenFlags(flags: number): OpenFlags {
  return { write: (flags & (O_ACCMODE | O_TRUNC)) !== 0, truncate: !!(flags & O_TRUNC), exclusive: !!(flags & O_EXCL) };
}

/** The one name that LOOKUP, UNLINK and RMDIR carry. */
export function readName(request: Request): string {
  return request.names(0, 1)[0];
}

/** The handle with which `fuse_release_in` begins. */
export function readHandle(request: Request): number {
  return request.u64(0);
}

/** `fuse_init_in`. */
export function readInitIn(request: Request): { minor: number; maxReadahead: number; flags: number } {
  return { minor: request.u32(4), maxReadahead: request.u32(8), flags: request.u32(12) };
}

/** `fuse_setattr_in`: the fields that it marks as valid. */
export function readSetattrIn(request: Request): { mode?: number; size?: number; time?: Time; atime?: number } {
  const valid = request.u32(0);
  const size = request.u64(16);
  const seconds = request.i64(40);
  const nanoseconds = request.u32(60);
  const mode = request.u32(68);
  const time = { mtime: seconds * 1000 + Math.floor(nanoseconds / 1e6), nanos: nanoseconds % 1e6 };
  return {
    mode: valid & FATTR_MODE ? mode : undefined,
    size: valid & FATTR_SIZE ? size : undefined,
    atime: valid & FATTR_ATIME ? request.i64(32) * 1000 + request.u32(56) / 1e6 : undefined,
    time: valid & FATTR_MTIME ? time : undefined,
  };
}

/** `fuse_mknod_in`, and the name after it. */
export function readMknodIn(request: Request): { mode: number; name: string } {
  return { mode: request.u32(0), name: request.names(16, 1)[0] };
}

/** The name and the target that SYMLINK carries. A target need not be UTF-8. */
export function readSymlinkIn(request: Request): { name: string; target: Uint8Array } {
  const body = request.body;
  return { name: readName(request), target: body.subarray(body.indexOf(0) + 1, -1) };
}

/** `fuse_mkdir_in`, and the name after it. */
export function readMkdirIn(request: Request): { mode: number; name: string } {
  return { mode: request.u32(0), name: request.names(8, 1)[0] };
}

/** `fuse_create_in`, and the name after it. */
export function readCreateIn(request: Request): { flags: OpenFlags; mode: number; name: string } {
  return { flags: toOpenFlags(request.u32(0)), mode: request.u32(4), name: request.names(16, 1)[0] };
}

/** `fuse_rename_in` or `fuse_rename2_in`, and the two names after it. */
export function readRenameIn(request: Request): { newParent: number; flags: number; name: string; newName: string } {
  const hasFlags = request.opcode === Op.RENAME2;
  const [name, newName] = request.names(hasFlags ? 16 : 8, 2);
  return { newParent: request.u64(0), flags: hasFlags ? request.u32(8) : 0, name, newName };
}

/** `fuse_open_in`. */
export function readOpenIn(request: Request): OpenFlags {
  return toOpenFlags(request.u32(0));
}

/** `fuse_read_in`, which READDIR uses too. */
export function readReadIn(request: Request): { handle: number; offset: number; size: number } {
  return { handle: request.u64(0), offset: request.u64(8), size: Math.min(request.u32(16), MAX_TRANSFER) };
}

/** `fuse_write_in`, and the bytes after it. A page written back from a mapping is no append, whatever the flags. */
export function readWriteIn(request: Request): { offset: number; appends: boolean; bytes: Uint8Array } {
  const size = request.u32(16);
  const writeFlags = request.u32(20);
  const openFlags = request.u32(32);
  const appends = !!(openFlags & O_APPEND) && !(writeFlags & FUSE_WRITE_CACHE);
  return { offset: request.u64(8), appends, bytes: request.data(40, size) };
}

/** `fuse_fallocate_in`. */
export function readFallocateIn(request: Request): { offset: number; length: number; mode: number } {
  return { offset: request.u64(8), length: request.u64(16), mode: request.u32(24) };
}
