// What Chromium keeps beside a record's value: the bytes of its Blobs and Files, and what its handles name.
import type { Buffer } from "node:buffer";
import { quote } from "../../../base/mod.ts";
import { readLocal, statIfAny } from "../../local_files.ts";

/** The number that both layouts have for each kind. */
export const AttachmentType = { BLOB: 0, FILE: 1, HANDLE: 2 };

export interface StoredBlob {
  size: number;
  type: string;
  /** Its time is in milliseconds since 1970. */
  file?: { name: string; lastModified: number };
  body(): Iterable<Uint8Array>;
}

/** A value refers to each by its position in one of these lists. */
export interface Attachments {
  blobs: StoredBlob[];
  handles: Buffer[];
}

/** A file that cannot be read costs its record. The fault that it is at first would end the import. */
function* readBlobFile(path: string, size: number): Generator<Uint8Array, void> {
  try {
    yield* readLocal(path, size);
  } catch (cause) {
    throw new Error((cause as Error).message, { cause });
  }
}

/** @throws {Error} Unless the file is there, and has `size` bytes. An empty Blob needs none. */
export function bodyInFile(path: string, size: number): StoredBlob["body"] {
  if (size === 0) return () => [];
  const found = statIfAny(path);
  if (!found?.isFile()) throw new Error(`the blob file ${quote(path)} is missing`);
  if (found.size !== size) throw new Error(`the blob file ${quote(path)} has ${found.size} bytes, not ${size}`);
  return () => readBlobFile(path, size);
}
