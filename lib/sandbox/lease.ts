import { Fault, isFault } from "../store/fault.ts";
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
  readonly #inode: number;
  readonly #id: number;
  /** What this lease has reserved for itself. Its row may hold more, which `keepCredit` put there. */
  #reserved: number;
  #needed = 0;
  #ended = false;
  readonly sandbox: number;

  /** Takes a lock, inside a write transaction. `willGrow` reserves a little at once. */
  constructor(volume: Volume, inode: Inode, mode: LockMode, willGrow = false, credit = 0) {
    assertLockable(volume, inode, mode);
    const payer = useSandbox(volume, inode.sandbox);
    this.#volume = volume;
    this.#inode = inode.id;
    this.#id = volume.ids.next();
    this.sandbox = inode.sandbox;
    const reserved = this.#reserved = willGrow ? spareFor(0, roomFor(volume, payer)) : 0;
    charge(volume, payer, 0, reserved, () => inode.name);
    const holder = volume.holders.announce();
    volume.locks.save({ inode: inode.id, id: this.#id, sandbox: inode.sandbox, holder, mode, reserved, credit });
    volume.db.onCommit(() => volume.leases.add(this));
  }

  get ended(): boolean {
    return this.#ended;
  }

  /** Reserved bytes that no write has asked for yet. */
  get spare(): number {
    return this.#reserved - this.#needed;
  }

  /** @throws {Fault} If the store has closed, or this connection has dropped the sandbox. */
  assertHeld(): void {
    if (!this.#ended) return;
    this.#volume.db.assertOpen();
    throw goneFault();
  }

  /**
   * The lock's row, inside a transaction.
   *
   * @throws {Fault} If another connection has dropped the sandbox, or has taken this one for dead and freed its data.
   */
  stored(): LockRecord {
    useSandbox(this.#volume, this.sandbox);
    const row = this.#volume.locks.get(this.#inode, this.#id);
    if (!row) throw new Fault("gone", "The file's lock was lost, because the store's -holders folder was deleted");
    return row;
  }

  #adjust(row: LockRecord, change: number, needed: number): void {
    const old = [this.#reserved, this.#needed];
    this.#volume.db.onRollback(() => [this.#reserved, this.#needed] = old);
    this.#reserved = Math.max(0, this.#reserved + change);
    this.#needed = needed;
    if (change !== 0) this.#volume.locks.save({ ...row, reserved: row.reserved + change });
  }

  /**
   * Makes sure that `bytes` of growth in all are reserved.
   *
   * @throws {Fault} If they do not fit the quota.
   */
  need(bytes: number, what: () => string): void {
    if (bytes <= this.#reserved) return void (this.#needed = bytes);
    const volume = this.#volume;
    volume.write(() => {
      const row = this.stored();
      const payer = useSandbox(volume, this.sandbox);
      const missing = bytes - this.#reserved;
      const more = missing + spareFor(bytes, roomFor(volume, payer) - missing);
      charge(volume, payer, 0, more, what);
      this.#adjust(row, more, bytes);
    });
  }

  /** Charges a change of size, in a write transaction, taking growth from the reservation as far as that goes. */
  pay(growth: number, what: () => string): void {
    const row = this.stored();
    const covered = Math.max(0, Math.min(growth, row.reserved));
    charge(this.#volume, useSandbox(this.#volume, this.sandbox), growth, -covered, what);
    this.#adjust(row, -covered, Math.max(0, this.#needed - covered));
  }

  /** Gives the spare room back, in a write transaction. Returns whether there was any. */
  trim(): boolean {
    const { spare } = this;
    const row = spare > 0 && this.#volume.locks.get(this.#inode, this.#id);
    if (!row) return false;
    refund(this.#volume, this.sandbox, 0, spare);
    this.#adjust(row, -spare, this.#needed);
    return true;
  }

  /** Unlocks, in the caller's transaction if there is one. */
  release(): void {
    if (this.#ended) return;
    const volume = this.#volume;
    volume.write(() => {
      const row = volume.locks.get(this.#inode, this.#id);
      if (row) {
        volume.locks.delete(row);
        refund(volume, this.sandbox, 0, row.reserved);
      }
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

/** After a file has shrunk, has the drafts that counted on its old size reserve the difference, as they still hold it. */
export function keepCredit(volume: Volume, file: Inode): void {
  for (const lock of volume.locks.on(file.id)) {
    if (lock.credit <= file.size) continue;
    refund(volume, file.sandbox, 0, file.size - lock.credit);
    volume.locks.save({ ...lock, reserved: lock.reserved + lock.credit - file.size, credit: file.size });
  }
}

/** Spare room grows with the file and shrinks as the quota fills, so that it never starves another writer. */
function spareFor(needed: number, room: number): number {
  return Math.max(0, Math.floor(Math.min(Math.max(MIN_SPARE, needed), MAX_SPARE, room / 16)));
}
