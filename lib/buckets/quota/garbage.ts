// Letting go of data that nothing leads to any more, and freeing it a little at a time.
import { BATCH_MS, deadlineIn, Fault } from "../../base/mod.ts";
import { CONTENT, unlinkedContent, type UnlinkedItem } from "../../store/mod.ts";
import type { WriteTransaction } from "../transaction.ts";

/** Hands an item that this connection holds to the collector, unless that has been done for it. */
export function discardHeld(tx: WriteTransaction, item: UnlinkedItem): void {
  if (tx.unlinked.take(item, tx.holders.self)) tx.unlinked.discard(item);
}

/** Frees a content that this connection has staged, unless that has been done for it. */
export function freeHeldContent(tx: WriteTransaction, content: number): void {
  if (tx.unlinked.take(unlinkedContent(content), tx.holders.self)) tx.contents.free(content);
}

function collectSome(tx: WriteTransaction, garbage: UnlinkedItem): boolean {
  if (garbage.kind === CONTENT) return tx.contents.freeSome(garbage.id);
  const kind = tx.kinds.find(({ name }) => name === garbage.kind);
  if (!kind) throw new Fault("damaged", "The store is damaged: it has data of an unknown kind. Run originfs check.");
  return kind.collect(tx, garbage);
}

/** Frees garbage for a while, and at least a little. Returns whether any may remain. */
export function collectGarbage(tx: WriteTransaction, milliseconds: number = BATCH_MS): boolean {
  const isOverdue = deadlineIn(milliseconds);
  do {
    const garbage = tx.unlinked.nextGarbage();
    if (!garbage) return false;
    if (collectSome(tx, garbage)) tx.unlinked.take(garbage);
  } while (!isOverdue());
  return true;
}
