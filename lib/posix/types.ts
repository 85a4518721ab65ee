// The options of a POSIX file system, and the arguments and results of its operations.
import type { Time } from "../files/mod.ts";
import type { StorageKey } from "../store/mod.ts";
import type { Vnode } from "./layout.ts";

/** How a file is opened. */
export interface OpenFlags {
  write: boolean;
  truncate: boolean;
  exclusive: boolean;
}

/** A file that has been opened. Its version rises with every change of its content. */
export interface Descriptor {
  handle: number;
  version: number;
}

/** What `setattr` changes. The access time is in milliseconds. */
export interface AttributeChange {
  size?: number;
  time?: Time;
  atime?: number;
  permissions?: number;
}

/** The options of a file system. */
export interface PosixOptions {
  /** Shows only this origin, with its roots at the top. */
  only?: StorageKey;
  /**
   * Shows modes and links, and lets them be set. Otherwise a link is a plain file, `chmod` does nothing, and a write
   * leaves a file that cannot be run. Links are never followed here.
   */
  trusted?: boolean;
  /** Sees the nodes that an operation has reached by a path, before it acts on them, and may refuse. */
  onReached?(nodes: Vnode[]): void;
}
