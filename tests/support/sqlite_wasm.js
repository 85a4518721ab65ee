// Outside a browser the package's name leads to a build without any OPFS VFS, and its exports hide the other build.
import init from "../../node_modules/@sqlite.org/sqlite-wasm/dist/index.mjs";

const WASM = new URL("../../node_modules/@sqlite.org/sqlite-wasm/dist/sqlite3.wasm", import.meta.url);

/** Loads SQLite-WASM's browser build. It reads `location`, and warns if there is none. */
export function loadSqlite() {
  if (!globalThis.location) Object.defineProperty(globalThis, "location", { value: new URL(import.meta.url) });
  // Node's fetch() reads no files. The benchmark also runs this in Chromium, which cannot import node:fs.
  const fs = globalThis.process?.getBuiltinModule("node:fs");
  return init({ wasmBinary: fs?.readFileSync(WASM) });
}
