// SQLite-WASM on its opfs-sahpool VFS.
// ORIGINFS_STORE=app.db deno run -A examples/clients/sqlite_wasm.js write|read
import "../../auto.ts";
import { loadSqlite } from "./glue/sqlite_wasm.js";
import { command } from "./glue/command.js";

const sqlite3 = await loadSqlite();
const pool = await sqlite3.installOpfsSAHPoolVfs();
const db = new pool.OpfsSAHPoolDb("/notes.db");
// Without these, opfs-sahpool cannot recover from a crash in a large transaction: see docs/clients.md.
db.exec("PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL");

if (command === "write") {
  db.exec("CREATE TABLE IF NOT EXISTS notes (text); INSERT INTO notes VALUES ('Hello from SQLite-WASM')");
} else {
  console.log(db.selectValue("SELECT text FROM notes"));
}
db.close();
