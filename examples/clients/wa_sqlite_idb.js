// wa-sqlite on IDBBatchAtomicVFS, which keeps its pages in IndexedDB.
import "@originfs/originfs/browser";
import { runInWorker } from "./command.js";

runInWorker(new URL("workers/wa_sqlite_idb.js", import.meta.url));
