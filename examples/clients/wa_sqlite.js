// wa-sqlite on its AccessHandlePoolVFS.
// ORIGINFS_STORE=app.db deno run -A examples/clients/wa_sqlite.js write|read
import "../../auto.ts";
import { Factory } from "npm:wa-sqlite@1.0.0";
import loadModule from "npm:wa-sqlite@1.0.0/dist/wa-sqlite.mjs";
import { AccessHandlePoolVFS } from "npm:wa-sqlite@1.0.0/src/examples/AccessHandlePoolVFS.js";
import { readFileSync } from "node:fs";
import { command } from "./glue/command.js";

// Glue: its own loader looks for the wasm file beside a page or a worker script.
const wasmBinary = readFileSync(new URL(import.meta.resolve("npm:wa-sqlite@1.0.0/dist/wa-sqlite.wasm")));
const sqlite3 = Factory(await loadModule({ wasmBinary }));

const vfs = new AccessHandlePoolVFS("/wa-sqlite");
await vfs.isReady;
sqlite3.vfs_register(vfs, true);
const db = await sqlite3.open_v2("notes.db");

if (command === "write") {
  await sqlite3.exec(db, "CREATE TABLE IF NOT EXISTS notes (text); INSERT INTO notes VALUES ('Hello from wa-sqlite')");
} else {
  await sqlite3.exec(db, "SELECT text FROM notes LIMIT 1", ([text]) => console.log(text));
}
await sqlite3.close(db);
await vfs.close();
