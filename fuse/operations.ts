// What the wire protocol needs of a file system.
import type { AttributeChange, OpenFlags, PosixFileSystem, Stat } from "../lib/posix/mod.ts";

/** What the kernel is told about a node. */
export interface Attributes extends Omit<Stat, "name" | "version" | "born"> {
  /** The kernel's number for the node, for its later requests. */
  node: number;
  /** What `stat` shows, which is the same under every spelling of a name. */
  ino: number;
  /** How long the kernel may keep the name that led here, and these attributes. */
  cacheMs: number;
}

/** An open file, and whether the kernel's cached pages of it are still good. */
export interface Opened {
  handle: number;
  unchanged: boolean;
}

/** The methods of `PosixFileSystem`, on the kernel's numbers. They throw anything that `refusalFor` knows. */
export interface Operations
  extends
    Pick<PosixFileSystem, "read" | "write" | "allocate" | "flush" | "release" | "opendir" | "releasedir" | "statfs"> {
  /** The thread whose request is being answered. */
  caller: number;
  /** Throws if the store's file has been replaced. */
  assertInPlace(): void;
  /** Does what `release` may have left undone. Only `lookup` and `create` can do without that. */
  finishClosing(): void;
  lookup(parent: number, name: string): Attributes;
  getattr(node: number): Attributes;
  setattr(node: number, change: AttributeChange): Attributes;
  make(parent: number, name: string, directory: boolean, permissions?: number): Attributes;
  symlink(parent: number, name: string, target: Uint8Array): Attributes;
  readlink(node: number): Uint8Array;
  create(parent: number, name: string, flags: OpenFlags, permissions?: number): Attributes & Opened;
  remove(parent: number, name: string, directory: boolean): void;
  rename(parent: number, name: string, newParent: number, newName: string, replace: boolean): void;
  open(node: number, flags: OpenFlags): Opened;
  readdir(handle: number, from: number, add: (name: string, attributes: Attributes, next: number) => boolean): void;
}
