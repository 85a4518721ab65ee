// The floor under first_read.js: the same bytes as a File, with SQLite alone.
import { createRequire } from "node:module";

const Database = process.getBuiltinModule("node:sqlite")?.DatabaseSync ??
  createRequire(import.meta.url)("better-sqlite3");
const database = new Database(process.argv[3]);
const file = new File([database.prepare("SELECT data FROM chunks").get().data], "file-0.bin");
console.log(new Uint8Array(await file.arrayBuffer()).join());
database.close();
