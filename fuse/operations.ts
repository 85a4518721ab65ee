/** Linux's error numbers. */
export const ERRNO = {
  EPERM: 1,
  ENOENT: 2,
  EIO: 5,
  EBADF: 9,
  EBUSY: 16,
  EEXIST: 17,
  EXDEV: 18,
  ENOTDIR: 20,
  EISDIR: 21,
  EINVAL: 22,
  EFBIG: 27,
  ENOSPC: 28,
  EROFS: 30,
  ENAMETOOLONG: 36,
  ENOSYS: 38,
  ENOTEMPTY: 39,
  EOPNOTSUPP: 95,
  ESTALE: 116,
  EDQUOT: 122,
} as const;

/** A refusal. One with a message is worth logging, since an errno cannot say which rule refused. */
export class Refusal {
  readonly code: keyof typeof ERRNO;
  readonly message: string | undefined;

  constructor(code: keyof typeof ERRNO, message?: string) {
    this.code = code;
    this.message = message;
  }
}

/** Milliseconds since 1970, and nanoseconds past that. */
export interface Timestamp {
  mtime: number;
  nanos: number;
}

/** What the kernel is told about a node. */
export interface Attributes extends Timestamp {
  /** The kernel's name for the node in later requests. */
  node: number;
  /** What `stat` shows. Two nodes have the same one when they are spellings of one name. */
  ino: number;
  directory: boolean;
  size: number;
  links: number;
  ctime: number;
  /** How long the kernel may keep the entry and these attributes. */
  cacheMs: number;
}

/** How a file is opened. */
export interface OpenFlags {
  write: boolean;
  truncate: boolean;
  exclusive: boolean;
}

/** An open file, and whether the kernel's cached pages of it are still good. */
export interface Opened {
  handle: number;
  unchanged: boolean;
}

/** What the wire protocol needs of a file system. Methods throw a `Refusal`, or anything that `refusalFor` knows. */
export interface Operations {
  /** The thread whose request is being answered. */
  caller: number;
  lookup(parent: number, name: string): Attributes;
  getattr(node: number): Attributes;
  setattr(node: number, change: { size?: number; time?: Timestamp }): Attributes;
  /** Makes a directory, or an empty file. */
  make(parent: number, name: string, directory: boolean): Attributes;
  create(parent: number, name: string, flags: OpenFlags): Attributes & Opened;
  remove(parent: number, name: string, directory: boolean): void;
  rename(parent: number, name: string, newParent: number, newName: string, replace: boolean): void;
  open(node: number, flags: OpenFlags): Opened;
  read(node: number, at: number, into: Uint8Array): number;
  /** `at` is undefined for an append. */
  write(node: number, at: number | undefined, bytes: Uint8Array): void;
  /** Makes the file at least this long. */
  allocate(node: number, size: number): void;
  flush(node: number): void;
  release(handle: number): void;
  opendir(node: number): number;
  /** Offers the entries from number `from` on, until `add` returns false. `next` is the number to resume from. */
  readdir(handle: number, from: number, add: (name: string, attributes: Attributes, next: number) => boolean): void;
  releasedir(handle: number): void;
  statfs(node: number): { total: number; free: number };
  /** What an error from one of these methods means to the kernel. */
  refusalFor(error: unknown): Refusal;
}
