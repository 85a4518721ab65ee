// DuckDB-WASM, in its classic worker, with its database in OPFS.
import "@originfs/originfs/browser";
import { AsyncDuckDB, DuckDBAccessMode, VoidLogger } from "@duckdb/duckdb-wasm/dist/duckdb-browser.mjs";
import { isWriting } from "./command.js";

const worker = new Worker(import.meta.resolve("@duckdb/duckdb-wasm/dist/duckdb-browser-eh.worker.js"));
const db = new AsyncDuckDB(new VoidLogger(), worker);
await db.instantiate(import.meta.resolve("@duckdb/duckdb-wasm/dist/duckdb-eh.wasm"));
await db.open({ path: "opfs://notes.db", accessMode: DuckDBAccessMode.READ_WRITE });
const connection = await db.connect();
if (isWriting) await connection.query("CREATE TABLE notes AS SELECT 'Hello' AS text; CHECKPOINT");
else console.log((await connection.query("SELECT text FROM notes")).get(0).text);
await connection.close();
await db.terminate();
