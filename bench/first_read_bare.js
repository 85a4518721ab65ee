// The floor under first_read.js: the same bytes as a File, with SQLite alone.
// On Deno it does without `process`, which takes longer to make than all of this.
const Database = globalThis.Deno
  ? (await import("node:sqlite")).DatabaseSync
  : process.getBuiltinModule("node:sqlite")?.DatabaseSync ??
    process.getBuiltinModule("node:module").createRequire(import.meta.url)("better-sqlite3");
const database = new Database(globalThis.Deno?.args[1] ?? process.argv[3]);
const file = new File([database.prepare("SELECT data FROM inodes WHERE data IS NOT NULL").get().data], "file-0.bin");
console.log(new Uint8Array(await file.arrayBuffer()).join());
database.close();
