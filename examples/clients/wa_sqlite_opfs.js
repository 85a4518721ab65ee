// @journeyapps/wa-sqlite on OPFSCoopSyncVFS, which uses Web Locks and BroadcastChannel.
import "@originfs/originfs/browser";
import { runInWorker } from "./command.js";

runInWorker(new URL("workers/wa_sqlite_opfs.js", import.meta.url));
