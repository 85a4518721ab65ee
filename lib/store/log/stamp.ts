// A number that ties a store's file to its log, which SQLite does not.
//
// It is kept twice, and both are changed in one transaction. The original has a page to itself, which is copied into the
// main file at once, so the log never has it. The copy is beside the store's account, which nearly every commit logs.
// So when a log lies beside another file than its own, the two differ.
import type { Database } from "../connection/database.ts";
import { randomId } from "../random_id.ts";

/** The original, in a store that is closed and in a snapshot. No log goes with such a file. */
const AT_REST = 0;
/** Both, in a store whose tables have just been made. */
const FIRST = 1;
/** The row of `accounts` that has the copy. */
const ACCOUNT = -1;

/** Gives new tables their stamp. */
export const FIRST_STAMP = `INSERT INTO stamp VALUES (${FIRST}); INSERT INTO accounts VALUES (${ACCOUNT}, ${FIRST}, 0)`;

const originalOf = (db: Database): number | undefined => db.value("SELECT value FROM stamp");

/** Whether the file and the log have the same stamp. */
export function stampsAgree(db: Database): boolean {
  const original = originalOf(db);
  return original !== undefined && original === db.value("SELECT used FROM accounts WHERE id = ?", ACCOUNT);
}

export function isAtRest(db: Database): boolean {
  return originalOf(db) === AT_REST;
}

/** Whether the stamp is one that a writer has chosen. */
export function isStamped(db: Database): boolean {
  return stampsAgree(db) && originalOf(db) !== FIRST;
}

/** Chooses a new stamp, in a transaction of its own that logs two pages. */
export function renewStamp(db: Database): void {
  const stamp = FIRST + 1 + randomId();
  db.execAtomically(`UPDATE stamp SET value = ${stamp}; UPDATE accounts SET used = ${stamp} WHERE id = ${ACCOUNT}`);
}

/** Says that no log goes with the file, in a transaction of its own that logs one page. */
export function putToRest(db: Database): void {
  db.exec(`UPDATE stamp SET value = ${AT_REST}`);
}
