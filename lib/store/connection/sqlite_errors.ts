// What SQLite's errors mean for a store.
import { errorCode, Fault, type FaultKind, quote, runtime, systemFault } from "../../base/mod.ts";

/** How long one process waits for another's transaction. Ours last milliseconds, so only a stopped process gets here. */
const BUSY_LIMIT_MS = 120_000;

/** The fault for a store that another connection is using. Whoever meets it waits, and tries again. */
export function busyFault(name: string, cause?: unknown): Fault {
  const message = `The store ${quote(name)} is locked by another process`;
  return new Fault("busy", message, { cause, retryForMs: BUSY_LIMIT_MS });
}

const BUSY = /database is locked|database table is locked|locking protocol/;
const CANNOT_OPEN = /unable to open/;

// Matched by message: not every driver reports SQLite's result code.
const MEANINGS: [RegExp, FaultKind, string][] = [
  [/database or disk is full/, "disk-full", "cannot grow: the disk is full"],
  [/not a database/, "not-a-store", "is not an originfs store (it has no valid SQLite header)"],
  [/readonly/, "read-only", "or its folder is read-only"],
  [CANNOT_OPEN, "io", "cannot be opened: check the permissions of the file and of its folder"],
  [/^Requires \w+ access/, "io", "cannot be opened: run Deno with --allow-read and --allow-write for its folder"],
  [/disk I\/O error/, "io", "could not be read or written: the system reported an error"],
  [/out of memory/, "io", "could not be read or written: there is not enough memory"],
  [/too many attached|authorization denied/, "io", "cannot be copied by SQLite under this runtime's permissions"],
];

/** Whether an error is SQLite's, or the driver's complaint about a number that SQLite has returned. */
function isFromDriver(error: unknown): boolean {
  const { code, message } = error as { code?: unknown; message: string };
  return /SQLITE|ERR_OUT_OF_RANGE/.test(`${code}`) || /too large to be represented/.test(message);
}

/** SQLite says only that it cannot open a file. Trying the same on its folder shows whether descriptors have run out. */
function descriptorFault(name: string): Fault | undefined {
  try {
    runtime.list(name.replace(/[^/\\]*$/, "") || ".");
  } catch (error) {
    if (/^E[MN]FILE$/.test(errorCode(error) ?? "")) return systemFault(error, `Cannot open ${quote(name)}`);
  }
}

/** What an error from work on the store called `name` means. One that is neither SQLite's nor the system's is kept. */
export function sqliteFault(error: unknown, name: string): unknown {
  if (error instanceof Fault) return error;
  const { message } = error as Error;
  if (BUSY.test(message)) return busyFault(name, error);
  const explained = CANNOT_OPEN.test(message) ? descriptorFault(name) : systemFault(error, `Cannot use ${quote(name)}`);
  if (explained) {
    return ["disk-full", "read-only"].includes(explained.kind) ? explained : new Fault("io", explained.message);
  }
  const meaning = MEANINGS.find(([pattern]) => pattern.test(message));
  if (meaning) return new Fault(meaning[1], `The store ${quote(name)} ${meaning[2]}`, { cause: error });
  if (!isFromDriver(error)) return error;
  // The statements are fixed and tested, so whatever else SQLite objects to is in the file.
  const damage = `The store ${quote(name)} is damaged (${quote(message)}). Run originfs check.`;
  return new Fault("damaged", damage, { cause: error });
}
