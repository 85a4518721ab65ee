// How long a store's path may be. Of one that is too long, SQLite says only that it cannot open the file.
import { Fault, native, quote, runtime } from "../../base/mod.ts";

/** Except on Windows, SQLite has 512 bytes for a path, and keeps 8 of them for "-journal". */
const MAX_BYTES_TO_READ = 504;
/** A writer also has SQLite open "-holders/ID", where the id has up to 15 digits. */
const MAX_BYTES_TO_WRITE = MAX_BYTES_TO_READ - "-holders/".length - 15;

/** The real path that a file has, or would have once it is created. */
function realPathOf(name: string): string {
  if (runtime.stat(name)) return runtime.realPath(name);
  const start = name.lastIndexOf("/") + 1;
  return `${runtime.realPath(name.slice(0, start) || ".")}/${name.slice(start)}`;
}

/** @throws {Fault} If SQLite could not open a store of this name, or the side files that it needs. */
export function assertPathFits(name: string, readOnly: boolean): void {
  const path = realPathOf(name);
  const { length } = new native.TextEncoder().encode(path);
  const limit = readOnly ? MAX_BYTES_TO_READ : MAX_BYTES_TO_WRITE;
  if (length <= limit || !path.startsWith("/")) return;
  const cause = `its full path has ${length} bytes, and SQLite leaves room for ${limit}`;
  throw new Fault("name-too-long", `The path of the store ${quote(name)} is too long: ${cause}`);
}
