// What SQLite's errors mean for a store.
import { Fault, type FaultKind, quote } from "../base/mod.ts";

/** How long one process waits for another's transaction. Ours last milliseconds, so only a stopped process gets here. */
const BUSY_LIMIT_MS = 120_000;

/** The fault for a store that another connection is using. Whoever meets it waits, and tries again. */
export function busyFault(name: string, cause?: unknown): Fault {
  const message = `The store ${quote(name)} is locked by another process`;
  return new Fault("busy", message, { cause, retryForMs: BUSY_LIMIT_MS });
}

const BUSY = /database is locked|database table is locked|locking protocol/;

// Matched by message: not every driver reports SQLite's result code.
const MEANINGS: [RegExp, FaultKind, string][] = [
  [/disk is full|no space left|quota exceeded/i, "disk-full", "cannot grow: the disk is full"],
  [/not a database/, "not-a-store", "is not an originfs store (it has no valid SQLite header)"],
  [/readonly/, "read-only", "or its folder is read-only. Even a reader needs to write to the folder"],
  [/unable to open/, "io", "cannot be opened: check the permissions of the file and of its folder"],
  [/disk I\/O error|out of memory/, "io", "could not be read or written, perhaps for lack of space"],
];

/** What an error from SQLite means for the store called `name`. */
export function sqliteFault(error: unknown, name: string): unknown {
  const { message, name: errorName } = error as Error;
  // Deno's own message says which permission to grant.
  if (error instanceof Fault || errorName === "NotCapable") return error;
  if (BUSY.test(message)) return busyFault(name, error);
  const meaning = MEANINGS.find(([pattern]) => pattern.test(message));
  if (meaning) return new Fault(meaning[1], `The store ${quote(name)} ${meaning[2]}`, { cause: error });
  // The statements are fixed and tested, so whatever else SQLite objects to is in the file.
  return new Fault("damaged", `The store ${quote(name)} is damaged (${quote(message)}). Run originfs check.`, {
    cause: error,
  });
}
