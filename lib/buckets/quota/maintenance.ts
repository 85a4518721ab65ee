// The work that a write leaves behind: more eviction, garbage, and free space to give back to the disk.
import { BATCH_MS, isFault, type Job, step } from "../../base/mod.ts";
import type { Disk } from "../../store/mod.ts";
import type { WriteTransaction } from "../transaction.ts";
import { evictPastCapacity } from "./eviction.ts";
import { collectGarbage } from "./garbage.ts";

/** Free space below this stays in the file for reuse, except after a bucket has been dropped. */
const SHRINK_THRESHOLD = 8 * 1024 * 1024;

/** Runs a write transaction. */
type Write = <T>(body: (tx: WriteTransaction) => T) => T;

/** One batch of collecting. It is run again only on a disk too full for its log, so then it does the least it can. */
function collector(): (tx: WriteTransaction) => boolean {
  let tries = 0;
  return (tx) => collectGarbage(tx, tries++ === 0 ? BATCH_MS : 0);
}

/** Remembers what is owed, until the call that caused it, or else the next one, does it before it returns. */
export class Maintenance {
  #hasGarbage = false;
  #hasDropped = false;
  #removed = 0;
  /** The bucket whose growth began an eviction that one transaction could not finish. */
  #evictingFor: number | undefined;

  get isDue(): boolean {
    return this.#hasGarbage || this.#removed >= SHRINK_THRESHOLD || this.#evictingFor !== undefined;
  }

  /** Notes what a transaction has left, as its last step. */
  note(tx: WriteTransaction): void {
    const { grown, removed, dropped } = tx.outcome;
    const isUnfinished = grown !== undefined && !evictPastCapacity(tx, grown);
    const { leavesGarbage } = tx.db.commit;
    if (!isUnfinished && !leavesGarbage && removed === 0) return;
    const hasDropped = dropped || tx.outcome.evictions.length > 0;
    tx.db.onCommit(() => {
      if (isUnfinished) this.#evictingFor = grown;
      this.#hasGarbage ||= leavesGarbage;
      this.#hasDropped ||= hasDropped;
      this.#removed += removed;
    });
  }

  /** Notes garbage that another connection has left. */
  noteGarbage(): void {
    this.#hasGarbage = true;
  }

  /** Does all that is owed, in short transactions. */
  *perform(write: Write, disk: Disk): Job<void> {
    const spared = this.#evictingFor;
    const removed = this.#removed;
    this.#evictingFor = undefined;
    this.#removed = 0;
    // Each batch takes the debt off the books again, so that a call of another origin does not join in.
    const repeat = <T>(batch: (tx: WriteTransaction) => T) =>
      step(() => {
        const result = write(batch);
        this.#hasGarbage = false;
        return result;
      });
    this.#hasGarbage = false;
    let isWorthShrinking = false;
    try {
      let isWithinCapacity = spared === undefined;
      while (!isWithinCapacity) isWithinCapacity = yield* repeat((tx) => evictPastCapacity(tx, spared!));
      let hasGarbage = true;
      while (hasGarbage) hasGarbage = yield* repeat(collector());
      isWorthShrinking = this.#hasDropped ||
        (removed > 0 && (yield* step(() => disk.freeBytes())) >= SHRINK_THRESHOLD);
      this.#hasDropped = false;
      if (isWorthShrinking) yield* this.#shrink(write, disk);
    } catch (error) {
      // The operation that left the work has succeeded, and the work can wait for the next collection.
      if (!isFault(error, "busy", "closed", "disk-full", "damaged", "io")) throw error;
      if (error.kind !== "busy") return;
      this.#hasGarbage = true;
      this.#hasDropped ||= isWorthShrinking;
      this.#removed += removed;
      this.#evictingFor ??= spared;
    }
  }

  *#shrink(write: Write, disk: Disk): Job<void> {
    const freeBytes = yield* step(() => disk.freeBytes());
    let hasFreePages = true;
    while (hasFreePages) hasFreePages = yield* step(() => write(() => disk.shrink()));
    yield* disk.finishShrinking(freeBytes);
  }
}
