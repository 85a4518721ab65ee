import { isFault } from "../store/fault.ts";
import type { Inode } from "../store/inodes.ts";
import type { LockRecord } from "../store/lock_table.ts";
import { goneFault, useSandbox } from "./lifetime.ts";
import { assertLockable, type LockMode } from "./locks.ts";
import { charge, refund, roomFor } from "./quota.ts";
import type { Volume } from "./volume.ts";

const MIN_SPARE = 64 * 1024;
const MAX_SPARE = 16 * 1024 * 1024;

/**
 * A lock that this connection holds, and the quota reserved under it. A writer reserves before it buffers, so a quota
 * error comes from the write that causes it. It takes some spare room too, so that most writes need no transaction.
 */
export class Lease {
  /** Called when the lease ends, by release or because its sandbox or store has gone. */
  onEnd: (() => void) | undefined;
  readonly #volume: Volume;
  #record: LockRecord;
  #needed = 0;
  #ended = false;

  /** Takes a lock, inside a write transaction. `willGrow` reserves a little at once. */
  constructor(volume: Volume, inode: Inode, mode: LockMode, willGrow = false) {
    assertLockable(volume, inode, mode);
    this.#volume = volume;
    const payer = useSandbox(volume, inode.sandbox);
    const reserved = willGrow ? spareFor(0, roomFor(volume, payer)) : 0;
    charge(volume, payer, 0, reserved, () => inode.name);
    const holder = volume.holders.announce();
    this.#record = { inode: inode.id, id: volume.ids.next(), sandbox: inode.sandbox, holder, mode, reserved };
    volume.locks.save(this.#record);
    volume.db.onCommit(() => volume.leases.add(this));
  }

  get sandbox(): number {
    return this.#record.sandbox;
  }

  get ended(): boolean {
    return this.#ended;
  }

  /** Reserved bytes that no write has asked for yet. */
  get spare(): number {
    return this.#record.reserved - this.#needed;
  }

  /** @throws {Fault} If the store has closed, or the sandbox has gone. */
  assertHeld(): void {
    if (!this.#ended) return;
    this.#volume.db.assertOpen();
    throw goneFault();
  }

  #save(reserved: number, needed: number): void {
    const [record, oldNeeded] = [this.#record, this.#needed];
    this.#volume.db.onRollback(() => [this.#record, this.#needed] = [record, oldNeeded]);
    this.#record = { ...record, reserved };
    this.#needed = needed;
    if (reserved !== record.reserved) this.#volume.locks.save(this.#record);
  }

  /**
   * Makes sure that `bytes` of growth in all are reserved.
   *
   * @throws {Fault} If they do not fit the quota.
   */
  need(bytes: number, what: () => string): void {
    if (bytes <= this.#record.reserved) return void (this.#needed = bytes);
    const volume = this.#volume;
    volume.write(() => {
      const payer = useSandbox(volume, this.sandbox);
      const missing = bytes - this.#record.reserved;
      const spare = spareFor(bytes, roomFor(volume, payer) - missing);
      charge(volume, payer, 0, missing + spare, what);
      this.#save(bytes + spare, bytes);
      volume.growth = { sandbox: this.sandbox, staged: bytes };
    });
  }

  /** Charges a change of size, in a write transaction, taking growth from the reservation as far as that goes. */
  pay(growth: number, what: () => string): void {
    const covered = Math.max(0, Math.min(growth, this.#record.reserved));
    charge(this.#volume, useSandbox(this.#volume, this.sandbox), growth, -covered, what);
    this.#save(this.#record.reserved - covered, Math.max(0, this.#needed - covered));
  }

  /** Gives the spare room back, in a write transaction. Returns whether there was any. */
  trim(): boolean {
    const { spare } = this;
    if (spare <= 0 || !this.#volume.catalog.sandboxById(this.sandbox)) return false;
    refund(this.#volume, this.sandbox, 0, spare);
    this.#save(this.#needed, this.#needed);
    return true;
  }

  /** Unlocks, in the caller's transaction if there is one. */
  release(): void {
    if (this.#ended) return;
    const volume = this.#volume;
    volume.write(() => {
      if (volume.locks.delete(this.#record)) refund(volume, this.sandbox, 0, this.#record.reserved);
      volume.db.onCommit(() => this.revoke());
    });
  }

  /**
   * Unlocks on the way out of a failure, which a second failure must not hide. `also` joins the transaction. On a disk
   * too full even for that, it keeps trying, since others may be waiting for the lock.
   */
  abandon(also?: () => void): void {
    try {
      this.#volume.write(() => {
        also?.();
        this.release();
      });
    } catch (error) {
      if (!isFault(error, "closed", "disk-full", "damaged", "io")) throw error;
      if (error.kind === "disk-full") this.#volume.retryLater(() => this.abandon(also));
    }
  }

  /** Ends the lease in memory. */
  revoke(): void {
    this.#ended = true;
    this.#volume.leases.delete(this);
    this.onEnd?.();
  }
}

/** Spare room grows with the file and shrinks as the quota fills, so that it never starves another writer. */
function spareFor(needed: number, room: number): number {
  return Math.max(0, Math.floor(Math.min(Math.max(MIN_SPARE, needed), MAX_SPARE, room / 16)));
}
