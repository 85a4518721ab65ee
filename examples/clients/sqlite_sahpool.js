// SQLite-WASM on opfs-sahpool.
import "@originfs/originfs/browser";
import { runInWorker } from "./command.js";

runInWorker(new URL("workers/sqlite.js?vfs=sahpool", import.meta.url));
