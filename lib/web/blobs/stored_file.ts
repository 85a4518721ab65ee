// The File for a stored file.
import type { Place } from "../../files/mod.ts";
import { rangeOfFile } from "./file_stream.ts";
import { heldBlob, lazyBlob } from "./lazy_blob.ts";
import { typeOfName } from "./mime.ts";

/** A File up to this size holds its bytes, and keeps them when the file changes. A larger one reads lazily. */
export const MAX_HELD_BYTES = 4 * 1024 * 1024;

/** Old Chrome and Cordova programs read these, which Deno's and Node's Files lack. */
function withLegacyFields(file: File): File {
  return Object.defineProperties(file, {
    lastModifiedDate: { value: new Date(file.lastModified), configurable: true, writable: true },
    webkitRelativePath: { value: "", configurable: true, writable: true },
  });
}

/** A File that shows the file at a place as it is now. */
export function snapshotFile({ files, path }: Place): File {
  const { file, bytes } = files.snapshot(path, files.volume.testHooks?.strict ? -1 : MAX_HELD_BYTES);
  const named = (parts: BlobPart[]) =>
    new File(parts, file.name, { type: typeOfName(file.name), lastModified: file.mtime });
  return withLegacyFields(bytes ? heldBlob(named, bytes) : lazyBlob(named, rangeOfFile(files.volume, file)));
}
