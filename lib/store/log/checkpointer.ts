// A second thread that copies the log into the main file, so that a long write does not have to stop for that.
//
// The two threads share one word of state, and so neither needs the other's event loop. The helper opens a connection
// for each checkpoint, and ends when it has had nothing to do for a while.
//
// It has only the store's path to go by, and the file may be moved or replaced at any time. SQLite would then create an
// empty file and delete the live log beside it, or copy that log into another file. So the helper opens only the file
// that the writer has open.

import { Atomics, canOpenUris, deadlineIn, native, runtime, sharedWords, sqliteName, threads } from "../../base/mod.ts";
import type { FileIdentity } from "../connection/file_identity.ts";

const [IDLE, ASKED, WORKING, ENDED] = [0, 1, 2, 3];
const IDLE_LIFE_MS = 2000;
/** The shared words: the state, the length of the request that follows them, and the pages last seen in the log. */
const [STATE, REQUEST_LENGTH, LOG_PAGES, WORDS] = [0, 1, 2, 3];
const MAX_REQUEST_BYTES = 16 * 1024;
/** A checkpoint takes milliseconds. After this long, the helper is taken to have died. */
const TIMEOUT_MS = 10_000;

/** Statements for a thread that has none of the library. From the name `driver`, they define the class `Database`. */
export const DRIVER_IN_THREAD = `
  process.emitWarning = () => {};
  const Database = driver === "node:sqlite"
    ? process.getBuiltinModule(driver).DatabaseSync
    : process.getBuiltinModule("node:module").createRequire(driver)(driver);`;

const HELPER = `({ shared, driver }) => {
  const state = new Int32Array(shared, 0, ${WORDS});
  const STATE = ${STATE};
  ${DRIVER_IN_THREAD}
  const { statSync } = process.getBuiltinModule("node:fs");
  function assertInPlace({ path, id }) {
    const { dev, ino } = statSync(path);
    if (dev + ":" + ino !== id) throw new Error("The file has been replaced");
  }
  while (true) {
    const timedOut = Atomics.wait(state, STATE, ${IDLE}, ${IDLE_LIFE_MS}) === "timed-out";
    if (timedOut && Atomics.compareExchange(state, STATE, ${IDLE}, ${ENDED}) === ${IDLE}) break;
    if (Atomics.compareExchange(state, STATE, ${ASKED}, ${WORKING}) !== ${ASKED}) continue;
    let database;
    try {
      const bytes = new Uint8Array(shared, state.byteLength, state[${REQUEST_LENGTH}]).slice();
      const request = JSON.parse(new TextDecoder().decode(bytes));
      assertInPlace(request);
      database = new Database(request.name, { fileMustExist: true });
      // SQLite does not touch the log before the first statement.
      assertInPlace(request);
      database.exec("PRAGMA busy_timeout = 0; PRAGMA checkpoint_fullfsync = ON");
      state[${LOG_PAGES}] = database.prepare("PRAGMA wal_checkpoint(PASSIVE)").get().log;
    } catch {
      // The writer's own checkpoint will meet the same trouble, and has a caller to tell.
    }
    database?.close();
    Atomics.store(state, STATE, ${IDLE});
    Atomics.notify(state, STATE);
  }
}`;

let state: Int32Array | undefined;
let isUnavailable = false;
/** The latest checkpoint that the helper was asked for. */
let latest: { path: string; isOverdue: () => boolean } | undefined;

function startHelper(): Int32Array {
  const shared = sharedWords(WORDS + MAX_REQUEST_BYTES / 4).buffer;
  const workerData = { shared, driver: runtime.driverName() };
  const onError = () => void (isUnavailable = true);
  if (!runtime.startQuickThread?.(HELPER, workerData, onError)) {
    const script = `(${HELPER})(process.getBuiltinModule("node:worker_threads").workerData)`;
    new (threads().Worker)(script, { eval: true, execArgv: [], workerData }).on("error", onError).unref();
  }
  return new Int32Array(shared, 0, WORDS);
}

/** Whether the next checkpoint has to start a thread, which blocks this one for 20 ms or more. */
export function needsThread(): boolean {
  return !isUnavailable && (!state || Atomics.load(state, STATE) === ENDED);
}

/** Whether the helper has yet to finish a checkpoint: of the store at `path`, or with none, of any. */
export function isCheckpointing(path?: string): boolean {
  if (!state || !latest || isUnavailable || (path !== undefined && path !== latest.path)) return false;
  const now = Atomics.load(state, STATE);
  if (now !== ASKED && now !== WORKING) return false;
  isUnavailable = now === ASKED && latest.isOverdue();
  return !latest.isOverdue();
}

/** How many pages the log had at the latest checkpoint, if that was of the store at `path` and has succeeded. */
export function pagesInLog(path: string): number | undefined {
  const pages = state && latest?.path === path && !isCheckpointing() ? state[LOG_PAGES] : -1;
  return pages >= 0 ? pages : undefined;
}

function encodeRequest({ path, id }: FileIdentity): Uint8Array {
  // better-sqlite3 has an option for a file that must exist, and `node:sqlite` needs a URI.
  const name = sqliteName(path, { mustExist: runtime.driverName() === "node:sqlite" && canOpenUris() });
  return new native.TextEncoder().encode(JSON.stringify({ path, id, name }));
}

/** Has a store checkpointed in the background, unless the helper is busy, or there can be none for that file. */
export function startCheckpoint(file: FileIdentity): "started" | "busy" | "unavailable" {
  if (isCheckpointing()) return "busy";
  if (!file.isInPlace()) return "unavailable";
  const bytes = encodeRequest(file);
  if (isUnavailable || bytes.length > MAX_REQUEST_BYTES) return "unavailable";
  try {
    if (!state || needsThread()) state = startHelper();
  } catch {
    isUnavailable = true;
    return "unavailable";
  }
  const now = Atomics.load(state, STATE);
  if (now === ASKED || now === WORKING) return "unavailable";
  new Uint8Array(state.buffer, state.byteLength).set(bytes);
  state[REQUEST_LENGTH] = bytes.length;
  state[LOG_PAGES] = -1;
  // This fails if the helper has ended just now. The next call starts another.
  if (Atomics.compareExchange(state, STATE, IDLE, ASKED) !== IDLE) return "busy";
  Atomics.notify(state, STATE);
  latest = { path: file.path, isOverdue: deadlineIn(TIMEOUT_MS) };
  return "started";
}

/** Returns once the helper has no store open, and has not been asked to open one. */
export function finishCheckpoint(): void {
  if (!state) return;
  Atomics.compareExchange(state, STATE, ASKED, IDLE);
  const isOverdue = deadlineIn(TIMEOUT_MS);
  while (Atomics.load(state, STATE) === WORKING && !isOverdue()) Atomics.wait(state, STATE, WORKING, 1000);
}
