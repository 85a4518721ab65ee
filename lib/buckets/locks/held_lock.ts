// A lock that this connection holds, and the quota reserved under it.
import { Fault } from "../../base/mod.ts";
import { type LockKey, type LockRecord, WHOLE_BOTTLE } from "../../store/mod.ts";
import { bucketOf, goneFault, recordUse } from "../live_buckets.ts";
import { adjustUsage, charge, roomFor } from "../quota/quota.ts";
import type { ReadTransaction, WriteTransaction } from "../transaction.ts";
import type { Volume } from "../volume.ts";
import { confirmAlive } from "./dead_holders.ts";
import type { Holding, Holdings } from "./holdings.ts";
import type { LockMode } from "./locks.ts";

const MIN_SPARE = 64 * 1024;
const MAX_SPARE = 16 * 1024 * 1024;

/** Spare room grows with the file and shrinks as the quota fills, so that it never starves another writer. */
function spareFor(needed: number, room: number): number {
  return Math.max(0, Math.floor(Math.min(Math.max(MIN_SPARE, needed), MAX_SPARE, room / 16)));
}

/** What to lock, and how. The caller has checked that no other lock is in the way. */
export interface LockRequest {
  bottle: number;
  target: number;
  mode: LockMode;
  /** Reserves a little at once, which spares a small file a transaction. */
  willGrow?: boolean;
  /** The bytes that the target already pays for, and that its staged replacement need not reserve again. */
  credit?: number;
}

/**
 * The credit that a new lock on a target of `size` bytes can have. Only one lock at a time gets any: if thirty writers
 * could each replace a 9 MB file for free, they would take 270 MB of disk under a quota of 10.
 */
export function availableCredit(tx: WriteTransaction, bottle: number, target: number, size: number): number {
  const hasCredit = (lock: LockRecord | undefined) => lock && lock.id < 0 && confirmAlive(tx, lock.holder);
  return size > 0 && hasCredit(tx.locks.firstOn(bottle, target)) ? 0 : size;
}

/** After a target has shrunk, has the writer who counted on its old size reserve the difference. */
export function reduceCredit(tx: WriteTransaction, bottle: number, target: number, size: number): void {
  const lock = tx.locks.firstOn(bottle, target);
  if (!lock || lock.credit <= size) return;
  const lost = lock.credit - size;
  adjustUsage(tx, bottle, 0, lost);
  tx.locks.save({ ...lock, reserved: lock.reserved + lost, credit: size });
}

/**
 * A writer reserves before it buffers, so a quota error comes from the write that causes it. It takes some spare room
 * too, so that most writes need no transaction.
 */
export class HeldLock implements Holding<WriteTransaction> {
  readonly origin: number;
  readonly bucket: number;
  readonly bottle: number;
  flush: (() => void) | undefined;
  /** Called when the lock ends, by release or because its bucket or store has gone. */
  onEnd: (() => void) | undefined;
  readonly #volume: Volume;
  readonly #holdings: Holdings<WriteTransaction>;
  readonly #key: LockKey;
  /** What this lock has reserved for itself. Its row may hold more, which `reduceCredit` put there. */
  #reserved: number;
  #needed = 0;
  #ended = false;

  constructor(volume: Volume, tx: WriteTransaction, { bottle, target, mode, willGrow, credit = 0 }: LockRequest) {
    const bucket = bucketOf(tx, bottle);
    tx.holdings.assertRoom(bucket.origin);
    recordUse(tx, bucket);
    this.origin = bucket.origin;
    this.bucket = bucket.id;
    this.bottle = bottle;
    this.#volume = volume;
    this.#holdings = tx.holdings;
    // A negative id marks the one lock with credit, and sorts it before the others on its target.
    this.#key = { bottle, target, id: credit > 0 ? -tx.ids.next() : tx.ids.next() };
    this.#reserved = willGrow ? spareFor(0, roomFor(tx, bucket)) : 0;
    adjustUsage(tx, bottle, 0, this.#reserved);
    tx.locks.save({ ...this.#key, holder: tx.holders.announce(), mode, reserved: this.#reserved, credit });
    tx.db.onCommit(() => this.#holdings.add(this));
    tx.db.onRollback(() => this.#ended = true);
    tx.db.onRollback(() => this.#holdings.recountSpare(this, 0));
  }

  /** Keeps a bottle's bucket from eviction. */
  static pin(volume: Volume, tx: WriteTransaction, bottle: number): HeldLock {
    return new HeldLock(volume, tx, { bottle, target: WHOLE_BOTTLE, mode: "pin" });
  }

  get isPin(): boolean {
    return this.#key.target === WHOLE_BOTTLE;
  }

  get ended(): boolean {
    return this.#ended;
  }

  get spare(): number {
    return this.#ended ? 0 : Math.max(0, this.#reserved - this.#needed);
  }

  /** @throws {Fault} If the store has closed, or this connection knows that the bucket has gone. */
  assertHeld(): void {
    if (!this.#ended) return;
    this.#volume.assertOpen();
    throw goneFault();
  }

  /**
   * Confirms that the lock is still in the store, which counts as a use of its bucket. Returns its row.
   *
   * @throws {Fault} If the bucket has gone, or another connection has taken this one for dead and freed its data.
   */
  confirm(tx: ReadTransaction): LockRecord {
    recordUse(tx, bucketOf(tx, this.bottle));
    const row = tx.locks.get(this.#key);
    if (!row) throw new Fault("lock-lost", "The file's lock was lost, because the store's -holders folder was deleted");
    return row;
  }

  #setReservation(reserved: number, needed: number): void {
    this.#reserved = reserved;
    this.#needed = needed;
    this.#holdings.recountSpare(this);
  }

  #adjust(tx: WriteTransaction, row: LockRecord, change: number, needed: number): void {
    const oldReserved = this.#reserved;
    const oldNeeded = this.#needed;
    tx.db.onRollback(() => this.#setReservation(oldReserved, oldNeeded));
    this.#setReservation(Math.max(0, this.#reserved + change), needed);
    if (change !== 0) tx.locks.save({ ...row, reserved: row.reserved + change });
  }

  /**
   * Makes sure that `bytes` of growth in all are reserved.
   *
   * @throws {Fault} If they do not fit the quota.
   */
  need(bytes: number, what: () => string): void {
    if (bytes === this.#needed) return;
    if (bytes <= this.#reserved) return this.#setReservation(this.#reserved, bytes);
    this.#volume.write((tx) => {
      const row = this.confirm(tx);
      const missing = bytes - this.#reserved;
      const more = missing + spareFor(bytes, roomFor(tx, bucketOf(tx, this.bottle)) - missing);
      charge(tx, this.bottle, 0, more, what);
      this.#adjust(tx, row, more, bytes);
    });
  }

  /** Charges a change of size, taking growth from the reservation as far as that goes. */
  pay(tx: WriteTransaction, growth: number, what: () => string): void {
    const row = this.confirm(tx);
    const covered = Math.max(0, Math.min(growth, row.reserved));
    charge(tx, this.bottle, growth, -covered, what);
    this.#adjust(tx, row, -covered, Math.max(0, this.#needed - covered));
  }

  /** The same for a writer's last change, which spares the lock's row an update just before its deletion. */
  payAndRelease(tx: WriteTransaction, growth: number, what: () => string): void {
    const row = this.confirm(tx);
    charge(tx, this.bottle, growth, -row.reserved, what);
    tx.locks.delete(row);
    this.release(tx);
  }

  trim(tx: WriteTransaction): void {
    const { spare } = this;
    const row = tx.locks.get(this.#key);
    if (!row) return this.#setReservation(this.#needed, this.#needed);
    adjustUsage(tx, this.bottle, 0, -spare);
    this.#adjust(tx, row, -spare, this.#needed);
  }

  release(tx: WriteTransaction): void {
    const row = this.#ended ? undefined : tx.locks.get(this.#key);
    if (row) {
      tx.locks.delete(row);
      adjustUsage(tx, this.bottle, 0, -row.reserved);
    }
    tx.db.onCommit(() => this.end());
  }

  /** Unlocks on the way out of a failure, which a second failure must not hide. `also` joins the transaction. */
  abandon(also?: (tx: WriteTransaction) => void): void {
    this.#volume.background.cleanUp((tx) => {
      also?.(tx);
      this.release(tx);
    });
  }

  end(): void {
    if (this.#ended) return;
    this.#ended = true;
    this.#holdings.delete(this);
    this.onEnd?.();
  }
}
