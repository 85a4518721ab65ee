// A number that ties a store's file to its log, which SQLite does not.
//
// It is kept twice, and both are changed in one transaction. The original has a page to itself, which is copied into the
// main file at once, so the log never has it. The copy is beside the store's account, which nearly every commit logs.
// So when a log lies beside another file than its own, the two differ. A file that is at rest has the original
// negated. That still agrees with its copy, since power loss can leave such a file beside a log with nothing whole in it.
import type { Database } from "../connection/database.ts";
import { randomId } from "../random_id.ts";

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
  return original !== undefined && Math.abs(original) === db.value("SELECT used FROM accounts WHERE id = ?", ACCOUNT);
}

export function isAtRest(db: Database): boolean {
  return originalOf(db)! < 0;
}

/** Whether the stamp is one that a writer has chosen for the log that is in use. */
export function isStamped(db: Database): boolean {
  return stampsAgree(db) && originalOf(db)! > FIRST;
}

/** Chooses a new stamp, in a transaction of its own that logs two pages. */
export function renewStamp(db: Database): void {
  const stamp = FIRST + 1 + randomId();
  db.execAtomically(`UPDATE stamp SET value = ${stamp}; UPDATE accounts SET used = ${stamp} WHERE id = ${ACCOUNT}`);
}

/** Has the next writer choose a new stamp, so that a copy of the file as it is now will not go with that one's log. */
export function putToRest(db: Database): void {
  db.exec("UPDATE stamp SET value = -abs(value)");
}
