import type { Database, WriteHooks } from "./database.ts";
import { Fault, isFault, quote } from "./fault.ts";
import type { Holders } from "./holders.ts";
import { CHECKPOINT_BYTES, createPrivateFile, PAGE_SIZE } from "./open.ts";
import { sleep, unlessMissing } from "./platform.ts";
import { runtime } from "./runtime.ts";
import { sqliteFault } from "./sqlite_errors.ts";

const RESERVE_STEP = 256 * 1024;
const RESERVE_LIMIT = 1.5 * CHECKPOINT_BYTES;
const LOG_LIMIT = 2 * CHECKPOINT_BYTES;
const HEAD_START_BYTES = 1024 * 1024;
const SHRINK_PAGES = 512;
const TIGHT_SHRINK_PAGES = 12;

/**
 * Looks after the store's use of the disk: it bounds the log, gives free pages back, and keeps space in reserve.
 *
 * On a full disk SQLite can neither log a deletion nor fold its log into the main file. So each writer keeps a reserve
 * file as large as what it may have in the log, and gives it up when the disk fills.
 */
export class Disk implements WriteHooks {
  readonly #db: Database;
  readonly #path: string | undefined;
  readonly #holders: Holders;
  readonly #reservePath: string;
  #reserve = 0;
  /** Whether another connection has been at work, and may have taken the reserve. */
  #unsure = false;
  /** Bytes added since the reserve was last given up. */
  #added = 0;
  #adding = 0;
  /** About how much has gone into the log since it was last looked after. */
  #logged = 0;
  #syncing = 0;
  #mustSync = false;

  constructor(db: Database, path: string | undefined, holders: Holders) {
    this.#db = db;
    this.#path = path;
    this.#holders = holders;
    this.#reservePath = holders.reserveOf(holders.self);
    db.cache(() => this.#unsure = true);
    if (path) db.hooks = this;
  }

  /** Notes that the current transaction needs about this much more room. */
  grow(bytes: number): void {
    if (this.#adding === 0) this.#db.onRollback(() => this.#adding = 0);
    this.#adding += bytes;
  }

  /** Makes the current transaction survive power loss, whatever the store's durability. */
  requireSync(): void {
    this.#mustSync = true;
  }

  beforeCommit(): void {
    if (this.#adding === 0) return;
    if (this.#unsure && this.#reserve > 0 && !runtime.stat(this.#reservePath)) this.#reserve = this.#added = 0;
    this.#unsure = false;
    const wanted = Math.min(RESERVE_STEP + this.#added + this.#adding, RESERVE_LIMIT);
    if (this.#reserve >= wanted) return;
    this.#holders.announce();
    if (this.#fillReserve(wanted)) return;
    // Enough to log a deletion is kept even now.
    this.#fillReserve(RESERVE_STEP);
    throw new Fault("disk-full", `The store ${quote(this.#db.name)} cannot grow: the disk is full`);
  }

  #fillReserve(wanted: number): boolean {
    const zeros = new Uint8Array(RESERVE_STEP);
    try {
      for (; this.#reserve < wanted; this.#reserve += RESERVE_STEP) runtime.append(this.#reservePath, zeros);
      return true;
    } catch (error) {
      if (!isFault(sqliteFault(error, this.#db.name), "disk-full")) throw error;
      this.#dropReserve();
      return false;
    }
  }

  afterCommit(): void {
    this.#added += this.#adding;
    this.#logged += this.#adding + 4 * PAGE_SIZE;
    this.#adding = 0;
    if (this.#mustSync) {
      this.#mustSync = false;
      runtime.fsync(`${this.#path}-wal`);
    }
    if (this.#logged < HEAD_START_BYTES) return;
    this.#logged = 0;
    // A checkpoint must first wait for the log to reach the disk. Starting that now takes a third off a long run of writes.
    if (this.#syncing < 8) {
      this.#syncing++;
      runtime.fsyncInBackground(`${this.#path}-wal`).then(() => this.#syncing--);
    }
    // Readers that overlap without a pause keep SQLite from ever restarting the log, so wait for them now and then.
    if ((runtime.stat(`${this.#path}-wal`)?.size ?? 0) > LOG_LIMIT) this.emptyLog(1000);
  }

  makeRoom(): void {
    this.#dropReserve();
    // The log is everyone's, and so is the room needed to fold it in.
    for (const holder of this.#holders.onDisk()) unlessMissing(() => runtime.remove(this.#holders.reserveOf(holder)));
    this.emptyLog(1000);
    // Free pages inside the file are no use to the log, so they go back to the disk, in steps that fit a reserve.
    try {
      for (
        let pages = 0;
        pages * PAGE_SIZE < RESERVE_LIMIT && this.#db.patiently(() => this.shrink(TIGHT_SHRINK_PAGES));
        pages += TIGHT_SHRINK_PAGES
      ) this.emptyLog(100);
      this.emptyLog(100);
    } catch (error) {
      if (!isFault(error, "disk-full")) throw error;
    }
  }

  #dropReserve(): void {
    unlessMissing(() => runtime.remove(this.#reservePath));
    this.#reserve = this.#added = 0;
  }

  /** Folds the log into the main file and cuts it to nothing, if others let it within `patience` milliseconds. */
  emptyLog(patience: number): void {
    const deadline = performance.now() + patience;
    try {
      // The short timeout keeps writers out while the readers drain; the loop competes fairly for the write lock.
      this.#db.exec("PRAGMA busy_timeout = 20");
      while (this.#db.value("PRAGMA wal_checkpoint(TRUNCATE)") && performance.now() < deadline) sleep(Math.random());
    } catch (error) {
      if (!isFault(error, "busy", "disk-full", "io")) throw error;
    } finally {
      this.#db.exec("PRAGMA busy_timeout = 0");
    }
  }

  /** Bytes in the file that hold nothing. */
  freeBytes(): number {
    return this.#db.value("PRAGMA freelist_count")! * PAGE_SIZE;
  }

  /** Gives one batch of free pages back to the disk. Returns whether more remain. */
  shrink(pages = SHRINK_PAGES): boolean {
    const before = this.freeBytes();
    this.#db.exec(`PRAGMA incremental_vacuum(${pages})`);
    const after = this.freeBytes();
    return after > 0 && after < before;
  }

  /** Writes a consistent, compact copy of the store to a new file. */
  snapshot(path: string): void {
    createPrivateFile(path);
    try {
      this.#db.patiently(() => this.#db.run("VACUUM INTO ?", runtime.realPath(path)));
      runtime.fsync(path);
    } catch (error) {
      runtime.remove(path);
      throw error;
    }
  }
}
