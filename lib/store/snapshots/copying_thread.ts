// A thread that copies a store, which SQLite does in one long call.
import { runtime, threads } from "../../base/mod.ts";
import { DRIVER_IN_THREAD } from "../log/checkpointer.ts";

const SCRIPT = `try {
  const { parentPort, workerData: { driver, source, target } } = process.getBuiltinModule("node:worker_threads");
  ${DRIVER_IN_THREAD}
  const database = new Database(source, driver === "node:sqlite" ? { readOnly: true } : { readonly: true });
  try {
    database.exec("PRAGMA busy_timeout = 5000; PRAGMA synchronous = OFF");
    database.prepare("VACUUM INTO ?").run(target);
  } finally {
    database.close();
  }
  const fs = process.getBuiltinModule("node:fs");
  const descriptor = fs.openSync(target, "r+");
  try {
    fs.fsyncSync(descriptor);
  } catch {
    // The copy is synced again once it is finished. This only makes that quick.
  }
  fs.closeSync(descriptor);
  parentPort.postMessage("copied");
} catch {
  // The thread ends without its message. Deno would print an error that left it.
}`;

/**
 * Copies the store at `source` into the empty file `target`. Returns whether it has. If not, the caller tries for
 * itself, and so learns the cause, which may only be that this process is allowed no threads.
 */
export function copyInThread(source: string, target: string): Promise<boolean> {
  const workerData = { driver: runtime.driverName(), source, target };
  return new Promise<boolean>((resolve, reject) => {
    new (threads().Worker)(SCRIPT, { eval: true, execArgv: [], workerData })
      .on("message", () => resolve(true))
      .on("error", reject)
      .on("exit", reject);
  }).catch(() => false);
}
