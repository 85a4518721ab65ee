// Cleaning up after connections that have gone.
import { adjustUsage } from "../quota/quota.ts";
import type { ReadTransaction, WriteTransaction } from "../transaction.ts";

/** Releases a holder's locks and reservations, and makes garbage of what it had staged. */
export function releaseHolder(tx: WriteTransaction, holder: number): void {
  for (const { bottle, reserved } of tx.locks.reservationsOf(holder)) adjustUsage(tx, bottle, 0, -reserved);
  tx.locks.deleteHeldBy(holder);
  tx.claims.deleteHeldBy(holder);
  tx.unlinked.discardAllOf(holder);
}

/** Whether a holder is alive. If it is not, what it held is released. */
export function confirmAlive(tx: WriteTransaction, holder: number): boolean {
  if (tx.holders.isAlive(holder)) return true;
  releaseHolder(tx, holder);
  return false;
}

export function deadHolders(tx: ReadTransaction): number[] {
  const all = new Set([
    ...tx.locks.holders(),
    ...tx.unlinked.holders(),
    ...tx.claims.holders(),
    ...tx.holders.onDisk(),
  ]);
  return [...all].filter((holder) => !tx.holders.isAlive(holder));
}

/** Returns whether there were any. */
export function releaseDeadHolders(tx: WriteTransaction): boolean {
  const dead = deadHolders(tx);
  for (const holder of dead) {
    tx.holders.forget(holder);
    releaseHolder(tx, holder);
  }
  return dead.length > 0;
}
