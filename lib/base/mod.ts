// What everything else stands on: the error class, the runtime, the clock and jobs.
export { crc32, rowChecksum } from "./checksum.ts";
export { deadlineIn, delay, monotonicNow, sleep } from "./clock.ts";
export { Fault, type FaultKind, isFault, isTransient, printable, quote } from "./fault.ts";
export { Fifo } from "./fifo.ts";
export { BATCH_MS, drive, type Job, type Step, step } from "./job.ts";
export { answerCalls, Link, newChannel, type Port, threads } from "./link.ts";
export { dispose, noteGarbage } from "./memory.ts";
export { native } from "./native.ts";
export { LOAD_OWN_MODULE, type OwnCode } from "./own_code.ts";
export { Pager } from "./paging.ts";
export { NO_WAIT, Patience, type WaitPolicy } from "./patience.ts";
export {
  type Connection,
  type ConnectOptions,
  type OpenSideFile,
  sqliteName,
  type SqlValue,
  type Statement,
} from "./platform.ts";
export { runtime } from "./runtime.ts";
export { nextTurn, whenMicrotasksEnd, yieldIfDue } from "./scheduler.ts";
export { canOpenUris } from "./sqlite_uris.ts";
export { hasWalResetBug } from "./sqlite_version.ts";
export { errorCode, systemFault, unlessMissing } from "./system_errors.ts";
export { Turns } from "./turns.ts";
export { WaitingLine } from "./waiting_line.ts";
