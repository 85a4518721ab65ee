// Which locks exclude which. docs/file_systems.md has the table.
import { Fault } from "../../base/mod.ts";
import { busyFault, type LockRecord } from "../../store/mod.ts";
import type { ReadTransaction, WriteTransaction } from "../transaction.ts";
import { confirmAlive } from "./dead_holders.ts";

/**
 * The five modes of OPFS, and two of ours. `"shared"` is a writer that locks out no other plain writer: a file open on
 * the mount, or a large FileWriter write. `"pin"` only keeps a bucket from eviction.
 */
export type LockMode = "readwrite" | "read-only" | "readwrite-unsafe" | "exclusive" | "siloed" | "shared" | "pin";

/** The kernel tells the mount of a `close()` only after it has returned, so that lock gets this long to go. */
const CLOSING_GRACE_MS = 100;

const USERS: Record<string, string> = {
  "readwrite": "a sync access handle",
  "read-only": "a read-only sync access handle",
  "readwrite-unsafe": "a readwrite-unsafe sync access handle",
  "exclusive": "an exclusive writable stream",
  "siloed": "a writable stream",
  "shared": "a writer on the mount or a FileWriter",
};

/** What a live holder has locked a file with, in words. */
export function userOf(tx: ReadTransaction, bottle: number, target: number): string | undefined {
  const lock = tx.locks.firstOn(bottle, target);
  return lock && tx.holders.isAlive(lock.holder) ? USERS[lock.mode] : undefined;
}

/** Whether a lock lets in someone who wants the mode `wanted`, or with none, who wants the target to themselves. */
function admits(held: string, wanted: LockMode | undefined): boolean {
  return held === wanted && held !== "readwrite" && held !== "exclusive";
}

/**
 * Checks one lock against a wish. `subject` begins the message. Returns false if the lock's holder had died, in which
 * case the lock has now been released.
 *
 * @throws {Fault} If the lock stands in the way.
 */
export function assertAdmits(
  tx: WriteTransaction,
  { holder, mode }: Pick<LockRecord, "holder" | "mode">,
  wanted: LockMode | undefined,
  subject: () => string,
): boolean {
  if (admits(mode, wanted)) return true;
  if (!confirmAlive(tx, holder)) return false;
  const mayBeClosing = mode === "shared" && holder !== tx.holders.self;
  const retryForMs = mayBeClosing ? CLOSING_GRACE_MS : 0;
  throw new Fault("locked", `${subject()} is in use by ${USERS[mode]}`, { retryForMs });
}

/** @throws {Fault} If a live holder has a lock on the target that does not admit `wanted`. */
export function assertLockable(
  tx: WriteTransaction,
  bottle: number,
  target: number,
  wanted: LockMode | undefined,
  subject: () => string,
): void {
  let lock = tx.locks.firstOn(bottle, target);
  while (lock && !assertAdmits(tx, lock, wanted, subject)) lock = tx.locks.firstOn(bottle, target);
}

/** @throws {Fault} That the store is busy, if another connection has frozen the origin. */
export function assertNotFrozen(tx: WriteTransaction, origin: number): void {
  const freezer = tx.locks.freezerOf(origin);
  if (freezer !== undefined && freezer !== tx.holders.self && confirmAlive(tx, freezer)) throw busyFault(tx.db.name);
}
