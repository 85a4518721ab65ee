// SQLite-WASM on its default VFS, opfs, which runs in a worker and starts another.
import "@originfs/originfs/browser";
import { runInWorker } from "./command.js";

runInWorker(new URL("workers/sqlite.js?vfs=opfs", import.meta.url));
