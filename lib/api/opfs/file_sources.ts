// Where the Files that `getFile()` gave came from.
//
// A small File holds its bytes, and can be read whatever becomes of its file. But a browser's stream refuses a File
// whose file has gone, so a program that removes a file before it has written the copy must fail here too.

import type { Volume } from "../../buckets/mod.ts";
import type { Place } from "../../files/mod.ts";
import { snapshotFile } from "../../web/mod.ts";

const sources = new WeakMap<Blob, Place>();

/** A File that shows the file at a place as it is now, and remembers that place. */
export function fileFrom({ files, path }: Place): File {
  // A copy, because a handle's own place changes when it is moved.
  const place = { files, path };
  const file = snapshotFile(place);
  sources.set(file, place);
  return file;
}

/** @throws {Fault} If a Blob is the File of a file in this volume, and that has been removed or moved. */
export function assertSourceExists(blob: Blob, volume: Volume): void {
  const source = sources.get(blob);
  if (source?.files.volume === volume && blob.size > 0) source.files.find(source.path);
}
