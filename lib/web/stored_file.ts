import { readData } from "../sandbox/file_data.ts";
import type { Path } from "../sandbox/paths.ts";
import type { Sandbox } from "../sandbox/sandbox.ts";
import { loadBlob, makeLazy, supportsLazyBlobs } from "./lazy_blob.ts";
import { typeOfName } from "./mime.ts";

/** A File up to this size holds its bytes, and keeps them when the file changes. A larger one reads lazily. */
const MAX_HELD_BYTES = 4 * 1024 * 1024;

/** Old Chrome and Cordova programs read these, which Deno's and Node's Files lack. */
function withLegacyFields(file: File): File {
  return Object.defineProperties(file, {
    lastModifiedDate: { value: new Date(file.lastModified) },
    webkitRelativePath: { value: "" },
  });
}

/** A File that shows the file at `path` as it is now. */
export function snapshotFile(sandbox: Sandbox, path: Path): File {
  const { volume } = sandbox;
  if (volume.openFiles.size > 0) sandbox.stat(path);
  const file = volume.read(() => {
    const file = sandbox.find(path, "file");
    const options = { type: typeOfName(file.name), lastModified: file.mtime };
    if (file.size > MAX_HELD_BYTES) {
      const range = { volume, file, start: 0, end: file.size };
      return supportsLazyBlobs()
        ? makeLazy(new File([], file.name, options), range)
        : new File([loadBlob(range)], file.name, options);
    }
    const bytes = new Uint8Array(file.size);
    readData(volume, file, 0, bytes);
    return new File([bytes], file.name, options);
  });
  return withLegacyFields(file);
}
