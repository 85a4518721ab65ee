// The store's use of the disk.
import { Fault, isFault, type Job, quote, runtime, step, unlessMissing } from "../../base/mod.ts";
import { KEPT_LOG_BYTES, PAGE_SIZE } from "../connection/configure.ts";
import type { Commit, WriteHooks } from "../connection/commit.ts";
import type { Database } from "../connection/database.ts";
import type { Holders } from "../connection/holders.ts";
import { matchStore, probeDisk } from "../connection/side_files.ts";
import { sqliteFault } from "../connection/sqlite_errors.ts";
import { WriteAheadLog } from "./write_ahead_log.ts";

const RESERVE_STEP = 256 * 1024;
const RESERVE_LIMIT = KEPT_LOG_BYTES;
const SHRINK_PAGES = 256;
const TIGHT_SHRINK_PAGES = 12;

/**
 * Gives free pages back to the disk, and keeps space in reserve.
 *
 * On a full disk SQLite can neither log a deletion nor fold its log into the main file. So each writer keeps a reserve
 * file as large as what it may have in the log, and gives it up when the disk fills.
 */
export class Disk implements WriteHooks {
  readonly #db: Database;
  readonly #isDisposable: boolean;
  #log: WriteAheadLog | undefined;
  readonly #holders: Holders;
  #reserve = 0;
  /** Whether another connection has been at work, and may have taken the reserve. */
  #unsure = false;
  /** Bytes added since the reserve was last given up. */
  #added = 0;

  constructor(db: Database, holders: Holders, isDisposable = false) {
    this.#db = db;
    this.#holders = holders;
    this.#isDisposable = isDisposable;
    db.cache(() => this.#unsure = true);
    if (db.path) this.attach();
  }

  /** Begins to look after the store's file, once it has one. */
  attach(): void {
    this.#log = new WriteAheadLog(this.#db, this.#db.path!, this.#isDisposable);
    this.#db.hooks = this;
  }

  get #reservePath(): string {
    return this.#holders.reserveOf(this.#holders.self);
  }

  isLogFull(): boolean {
    return this.#log!.isFull();
  }

  beforeWrite(): void {
    this.#log!.stampOnce();
  }

  beforeCommit({ growth }: Commit): void {
    if (growth === 0) return;
    const wanted = () => Math.min(RESERVE_STEP + this.#added + growth, RESERVE_LIMIT);
    if (this.#unsure || this.#reserve < wanted()) this.#noticeLostReserve();
    if (this.#reserve >= wanted()) return;
    this.#holders.announceAgain();
    if (this.#fillReserve(wanted())) return;
    // Enough to log a deletion is kept even now.
    this.#fillReserve(RESERVE_STEP);
    throw new Fault("disk-full", `The store ${quote(this.#db.name)} cannot grow: the disk is full`);
  }

  #noticeLostReserve(): void {
    this.#unsure = false;
    if (this.#reserve > 0 && !runtime.stat(this.#reservePath)) this.#dropReserve();
  }

  #fillReserve(wanted: number): boolean {
    const zeros = new Uint8Array(RESERVE_STEP);
    try {
      while (this.#reserve < wanted) {
        runtime.append(this.#reservePath, zeros);
        this.#reserve += RESERVE_STEP;
      }
      matchStore(this.#reservePath, this.#db.path!);
      return true;
    } catch (error) {
      const fault = sqliteFault(error, this.#db.name);
      if (!isFault(fault, "disk-full")) throw fault;
      this.#dropReserve();
      return false;
    }
  }

  afterCommit(commit: Commit): void {
    this.#added += commit.growth;
    this.#log!.afterCommit(commit);
  }

  isDiskFull(): boolean {
    return isFault(probeDisk(this.#db.path!), "disk-full");
  }

  makeRoom(): void {
    this.#dropReserve();
    // The log is everyone's, and so is the room needed to fold it in.
    for (const holder of this.#holders.onDisk()) unlessMissing(() => runtime.remove(this.#holders.reserveOf(holder)));
    this.emptyLog(1000);
    // Free pages inside the file are no use to the log, so they go back to the disk, in steps that fit a reserve.
    try {
      for (let pages = 0; pages * PAGE_SIZE < RESERVE_LIMIT; pages += TIGHT_SHRINK_PAGES) {
        const hasMore = this.#db.busyHandler.retry(() => this.shrink(TIGHT_SHRINK_PAGES));
        this.emptyLog(100);
        if (!hasMore) break;
      }
    } catch (error) {
      if (!isFault(error, "disk-full")) throw error;
    }
  }

  #dropReserve(): void {
    unlessMissing(() => runtime.remove(this.#reservePath));
    this.#reserve = 0;
    this.#added = 0;
  }

  /** Folds the log into the main file and cuts it to nothing, if others let it within `waitMs`. */
  emptyLog(waitMs: number): void {
    this.#log?.empty(waitMs);
  }

  /** Empties the log after `shrink` has cut `bytes` off the file, which only then gives them back to the disk. */
  *finishShrinking(bytes: number): Job<void> {
    this.#log?.prepareToEmpty(bytes);
    yield* step(() =>
      this.#db.busyHandler.retry(() => {
        this.#db.awaitTurn();
        this.emptyLog(0);
      })
    );
  }

  /** For a connection that is about to close: after this, no other thread of its own has the file open. */
  dismissHelper(): void {
    this.#log?.dismissHelper();
  }

  /** For the last connection, as the last thing that it does. */
  putToRest(): void {
    this.#log?.putToRest();
  }

  /** The size of the store, free pages included. */
  totalBytes(): number {
    return this.#db.value("PRAGMA page_count")! * PAGE_SIZE;
  }

  /** Bytes in the file that hold nothing. */
  freeBytes(): number {
    return this.#db.value("PRAGMA freelist_count")! * PAGE_SIZE;
  }

  /** Gives one batch of free pages back to the disk. Returns whether more remain. */
  shrink(pages = SHRINK_PAGES): boolean {
    const before = this.freeBytes();
    this.#db.vacuum(pages);
    const after = this.freeBytes();
    // Each page that is cut off may have been moved first.
    if (this.#db.mode === "write") this.#db.commit.rewritten += (before - after) / 2;
    return after > 0 && after < before;
  }
}
