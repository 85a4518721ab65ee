// What travels between a store and a folder, an archive or a profile.
import { quote } from "../base/mod.ts";
import type { Policies } from "../buckets/mod.ts";
import type { IncomingCopy, Path, Place } from "../files/mod.ts";

/** Bytes in pieces. The receiver may keep a piece, so a producer never reuses one. */
export type Chunks = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

/** A directory in transit. Its path is relative to the top of the transfer, and its time is in milliseconds. */
export interface DirectoryItem {
  kind: "directory";
  path: Path;
  mtime?: number;
  /** As the store keeps it. */
  mode?: number;
  /** What an archive says beside it, which unpacking does not show. */
  comment?: string;
}

/** A file in transit. Its body can be read until the next item is asked for. */
export interface FileItem {
  kind: "file";
  path: Path;
  mtime?: number;
  /** As the store keeps it. It may say that this is a link, whose body is its target. */
  mode?: number;
  size: number;
  body(): Chunks;
}

/** Something in a source that cannot be imported. */
export interface Refusal {
  kind: "refusal";
  message: string;
}

/** Something that the user should know, but that never fails an import. */
export interface Notice {
  kind: "notice";
  /** A file or a record that could not be read; damage that was worked around; or something that is left out on purpose. */
  about: "lost" | "damage" | "ignored";
  message: string;
}

export type Remark = Refusal | Notice;
export type Item = DirectoryItem | FileItem | IncomingCopy | Remark;

export function isRemark(item: object): item is Remark {
  return "message" in item;
}

export function notice(about: Notice["about"], message: string): Notice {
  return { kind: "notice", about, message };
}

/** Items, and the directory that they go into. `policies` are for a bucket that has to be created. */
export interface Source {
  target: Place;
  policies?: Policies;
  items: AsyncIterable<Item> | Iterable<Item>;
}

/** How much has been moved. */
export interface TransferProgress {
  /** The number of files. */
  files: number;
  /** The bytes of their content, and of the records. */
  bytes: number;
  /** The number of databases' records, caches' entries and other stored values. Missing if there is none. */
  records?: number;
}

/** The options of every import and export. */
export interface TransferOptions {
  /** Stops the work at its next step, with the signal's reason as the error. */
  signal?: AbortSignal;
  /** Called with the totals so far, as the work goes on. */
  onProgress?: (progress: TransferProgress) => void;
}

export function refusal(name: string, why: string): Refusal {
  return { kind: "refusal", message: `${quote(name)} ${why}` };
}

/** The steps of a path as an archive spells it, or the reason that it has none inside the target. */
export function splitArchivePath(text: string): Path | Refusal {
  if (text.startsWith("/")) return refusal(text, "is an absolute path");
  const path = text.split("/").filter((name) => name !== "" && name !== ".");
  return path.includes("..") ? refusal(text, `has ".." in its path`) : path;
}
