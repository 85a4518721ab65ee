// SQLite-WASM on opfs-sahpool, with its default journal and cache.
import { loadSqlite } from "../../tests/support/sqlite_wasm.js";
import { checkEqual } from "./content.js";
import { time } from "./timing.js";

const textOf = (id) => `${id}`.padStart(200, "row ");

/** Without `files`, the database is in SQLite's own memory, which shows what the WebAssembly costs by itself. */
async function withDatabase(files, work) {
  const sqlite = await loadSqlite();
  if (!files) return work(new sqlite.oo1.DB(":memory:"));
  const pool = await sqlite.installOpfsSAHPoolVfs();
  const db = new pool.OpfsSAHPoolDb("/bench.db");
  try {
    return await work(db);
  } finally {
    db.close();
    pool.pauseVfs();
  }
}

async function timeScan(db, { transactions, rows }) {
  const count = transactions + rows;
  const scan = await time(() =>
    checkEqual("The length of all rows", db.selectValue("SELECT sum(length(text)) FROM items"), count * 200)
  );
  db.exec({ sql: "SELECT id, text FROM items", callback: ([id, text]) => checkEqual("A row", text, textOf(id)) });
  return scan;
}

export const write = (files, options) =>
  withDatabase(files, async (db) => {
    db.exec("CREATE TABLE items (id INTEGER PRIMARY KEY, text TEXT)");
    const statement = db.prepare("INSERT INTO items VALUES (?, ?)");
    let id = 0;
    const insert = (count) => {
      while (count-- > 0) statement.bind([++id, textOf(id)]).stepReset();
    };
    const times = {
      "small transactions": await time(() => insert(options.transactions)),
      "bulk insert": await time(() => db.transaction(() => insert(options.rows))),
      "scan, cached": await timeScan(db, options),
    };
    statement.finalize();
    return times;
  });

export const scan = (files, options) =>
  withDatabase(files, async (db) => ({ "scan, cold": await timeScan(db, options) }));
