// The File for a stored file.
import type { Place } from "../files/mod.ts";
import { loadBlob, makeLazy, supportsLazyBlobs } from "./lazy_blob.ts";
import { typeOfName } from "./mime.ts";

/** A File up to this size holds its bytes, and keeps them when the file changes. A larger one reads lazily. */
const MAX_HELD_BYTES = 4 * 1024 * 1024;

/** Old Chrome and Cordova programs read these, which Deno's and Node's Files lack. */
function withLegacyFields(file: File): File {
  return Object.defineProperties(file, {
    lastModifiedDate: { value: new Date(file.lastModified), configurable: true, writable: true },
    webkitRelativePath: { value: "", configurable: true, writable: true },
  });
}

/** A File that shows the file at a place as it is now. */
export function snapshotFile({ files, path }: Place): File {
  const { file, bytes } = files.snapshot(path, MAX_HELD_BYTES);
  const named = (parts: BlobPart[]) =>
    new File(parts, file.name, { type: typeOfName(file.name), lastModified: file.mtime });
  if (bytes) return withLegacyFields(named([bytes]));
  const range = { volume: files.volume, file, start: 0, end: file.size };
  return withLegacyFields(supportsLazyBlobs() ? makeLazy(named([]), range) : named([loadBlob(range)]));
}
