// The SQLite layout: a file for each database, with its Blobs in it.
import { resolve } from "node:path";
import { printable, quote } from "../../../base/mod.ts";
import { ChromiumIndexedDb } from "../../../store/mod.ts";
import { notice } from "../../item.ts";
import { statIfAny } from "../../local_files.ts";
import type { StoreLayout } from "../../records/items.ts";
import { copySqlite } from "../sqlite_copy.ts";
import type { RootOfBucket } from "./handles.ts";
import { decodeSqliteKey } from "./keys.ts";
import { DatabaseReading, type Items, salvage } from "./reading.ts";
import { type RecordRow, SqliteTables } from "./sqlite_tables.ts";

/** Added to the name of a database's file, it gives that of the folder for its older Blobs. */
const BLOB_FOLDER_END = "_";

/** The index of keys names the records that damage to the table has cost, and the table stands in for a damaged index. */
function* records(tables: SqliteTables, stores: Map<number, StoreLayout>, reading: DatabaseReading): Items {
  const seen = new Set<number>();
  function* itemsOf(rows: Iterable<RecordRow>): Items {
    for (const row of rows) {
      if (seen.has(row.id)) continue;
      const store = stores.get(row.store);
      const item = store && reading.record(store, row.key, () => tables.storedValue(row));
      seen.add(row.id);
      yield item ?? notice("lost", `${reading.title} has a record of no object store, which is left out`);
    }
  }
  try {
    yield* itemsOf(tables.records("index"));
    if (tables.countRecords() > seen.size) throw new Error("its index lacks records");
  } catch (error) {
    yield notice("damage", `${reading.title} is damaged: ${printable((error as Error).message)}`);
    yield* itemsOf(tables.records("table"));
  }
}

/** The file may be large. So it is read in place, with no locks, unless SQLite has to recover a log or a journal. */
function* databaseItems(path: string, rootOf: RootOfBucket): Items {
  const hasLog = ["-wal", "-journal"].some((end) => statIfAny(path + end)?.size);
  const copy = hasLog ? copySqlite(path) : undefined;
  let db: ChromiumIndexedDb | undefined;
  try {
    db = copy ? new ChromiumIndexedDb(copy.path, "copy") : new ChromiumIndexedDb(resolve(path), "original");
    const tables = new SqliteTables(db, path + BLOB_FOLDER_END);
    const { name, version } = tables.metadata();
    const stores = tables.stores();
    const reading = new DatabaseReading(name, path, decodeSqliteKey, rootOf);
    yield* reading.begin(version, [...stores.values()]);
    yield* salvage(reading.title, records(tables, stores, reading));
  } finally {
    db?.close();
    copy?.remove();
  }
}

/** Whether a name in an origin's folder is that of a database, and not of its log or its folder of Blobs. */
export function isDatabaseFile(name: string): boolean {
  return /^[A-Z2-7]+$|^0$/.test(name);
}

export function readSqliteLayout(path: string, rootOf: RootOfBucket): Items {
  return salvage(`The database in ${quote(path)}`, databaseItems(path, rootOf));
}
