// One transaction's view of a bottle of databases, and its changes.

import type { WriteTransaction } from "../buckets/mod.ts";
import { newDebt, RecordBatch, ROOT_SLOT } from "../records/mod.ts";
import type { KeySpan } from "../store/mod.ts";
import { type DeletedRanges, noteKey, noteOf, rangesIn } from "./deleted_ranges.ts";

const NO_SPANS: readonly KeySpan[] = [];

/** A batch of records that also knows which ranges have been deleted by a note. */
export class DatabaseBatch extends RecordBatch {
  /**
   * Whether a range may be deleted by a note. Its quota then comes back only after the commit, which is too late for a
   * transaction that also adds something.
   */
  mayNote = true;
  /** The notes that this batch has written, by the slots of their object stores. */
  #ownNotes: Map<number, DeletedRanges> | undefined;

  /** The last slot that was found to have no note, since most transactions ask about one again and again. */
  #slotWithoutNote: number | undefined;

  /** The spans of an object store whose records count as deleted. */
  deletedSpans(slot: number): readonly KeySpan[] {
    if (slot === this.#slotWithoutNote) return NO_SPANS;
    const note = this.getGuarded(noteKey(slot));
    if (!note) this.#slotWithoutNote = slot;
    return note ? rangesIn(note).spans : NO_SPANS;
  }

  /** Readies it for new records in an object store. Returns whether notes have to be replaced first. */
  beginAdding(slot: number): boolean {
    this.mayNote = false;
    return !!this.#ownNotes?.size || this.deletedSpans(slot).length > 0;
  }

  get ownNotes(): DeletedRanges[] {
    return this.#ownNotes ? [...this.#ownNotes.values()] : [];
  }

  putNote(ranges: DeletedRanges): void {
    (this.#ownNotes ??= new Map()).set(ranges.slot, ranges);
    this.#slotWithoutNote = undefined;
    this.put(ROOT_SLOT, noteOf(ranges));
  }

  deleteNote(slot: number): void {
    this.#ownNotes?.delete(slot);
    if (this.getGuarded(noteKey(slot))) this.delete(ROOT_SLOT, noteKey(slot));
  }

  protected override publish(tx: WriteTransaction, what: string): void {
    super.publish(tx, what);
    if (this.#ownNotes?.size) tx.unlinked.discard(newDebt(tx, this.bottle.record(tx)));
  }
}
