import { Fault, isFault } from "../store/fault.ts";
import type { OpenOptions } from "../store/open.ts";
import { runtime } from "../store/runtime.ts";
import { Tables } from "../store/tables.ts";
import { type Eviction, evictPastCapacity } from "./eviction.ts";
import type { Lease } from "./lease.ts";
import type { NameRule } from "./names.ts";
import type { OpenFile } from "./open_file.ts";
import { PagePool } from "./page_pool.ts";
import { Recency } from "./recency.ts";
import { reclaimQuota, recover, releaseHolder } from "./reclaim.ts";

const RETRY_MS = 20;

/** How to open a volume. */
export interface VolumeOptions extends OpenOptions {
  /** Null forgets the one that the store remembers. */
  quota?: number | null;
  capacity?: number | null;
  names?: NameRule;
  now?: () => number;
}

/** An open store with the state that the rules need. Every door works through one of these. */
export class Volume extends Tables {
  readonly options: VolumeOptions;
  readonly pages: PagePool = new PagePool();
  readonly recency: Recency = new Recency(this);
  /** The locks that this connection holds. */
  readonly leases: Set<Lease> = new Set();
  /** The files that this connection has open for access in place. */
  readonly openFiles: Set<OpenFile> = new Set();
  /** Called once, as the volume closes. */
  readonly onClose: Set<() => void> = new Set();
  onEviction: ((eviction: Eviction) => void) | undefined;
  /** The sandbox that the current transaction has made larger, if any. */
  grown: number | undefined;
  /** Whether the thread is ending, after which nothing may wait in a buffer. */
  exiting = false;
  /** Whether the collector should give freed pages back to the disk, however few. */
  wantsShrink = false;
  /** Bytes removed since the last collection. Those that are replaced do not count: their space is soon reused. */
  removed = 0;
  #cancelExit: (() => void) | undefined;
  readonly #retries: (() => void)[] = [];
  #retrying = false;
  #cancelRetry: (() => void) | undefined;

  constructor(name: string, options: VolumeOptions = {}) {
    super(name, options);
    this.options = options;
    try {
      if (!options.readOnly) this.#start();
    } catch (error) {
      this.holders.leave();
      this.db.close();
      throw error;
    }
  }

  #start(): void {
    recover(this);
    for (const name of ["quota", "capacity"] as const) {
      const value = this.options[name];
      if (value === undefined) continue;
      const stored = value === null ? undefined : Math.min(value, Number.MAX_SAFE_INTEGER);
      if (this.read(() => this.catalog.setting(name)) === stored) continue;
      this.write(() => this.catalog.setSetting(name, stored ?? null));
    }
  }

  /** The time in whole milliseconds. */
  now(): number {
    const now = Math.floor(this.options.now ? this.options.now() : Date.now());
    if (!Number.isSafeInteger(now)) throw new Fault("bad-input", "The now option must return milliseconds since 1970");
    return now;
  }

  /** Runs `body` on one consistent view of the store. */
  read<T>(body: () => T): T {
    return this.db.read(body);
  }

  /** Runs `body` as one transaction, with any eviction that it causes. It may run more than once. */
  write<T>(body: () => T): T {
    if (this.db.mode) return this.db.write(body);
    if (this.path && !this.db.closed) this.#cancelExit ??= runtime.atExit(() => this.#atExit());
    if (this.#retries.length > 0) this.#retry();
    const transaction = () => {
      this.grown = undefined;
      const result = body();
      this.recency.save();
      evictPastCapacity(this);
      return result;
    };
    try {
      return this.db.write(transaction);
    } catch (error) {
      if (!isFault(error, "quota") || !reclaimQuota(this)) throw error;
      return this.db.write(transaction);
    }
  }

  /** Runs a clean-up that the disk had no room for again: before the next write, or soon. */
  retryLater(action: () => void): void {
    this.#retries.push(action);
    this.#cancelRetry ??= runtime.idle(RETRY_MS, () => this.#retry());
  }

  #retry(): void {
    if (this.#retrying) return;
    this.#retrying = true;
    this.#cancelRetry?.();
    this.#cancelRetry = undefined;
    try {
      for (const action of this.#retries.splice(0)) action();
    } finally {
      this.#retrying = false;
    }
  }

  /** Stores what open handles have buffered: for one file, or for all. Returns whether there was anything. */
  flush(inode?: number): boolean {
    let flushed = false;
    for (const file of this.openFiles) {
      if (!file.dirty || (inode !== undefined && file.inode !== inode)) continue;
      file.flush();
      flushed = true;
    }
    return flushed;
  }

  /** Flushes all that can be, and returns the first failure that lost data. */
  #flushAll(): unknown {
    let failure: unknown;
    for (const file of this.openFiles) {
      try {
        file.flush();
      } catch (error) {
        if (!isFault(error, "gone")) failure ??= error;
      }
    }
    return failure;
  }

  /** Gives up this connection's locks, staged data and side files. */
  #leave(): void {
    try {
      if (this.leases.size > 0 || this.recency.unsaved) this.write(() => releaseHolder(this, this.holders.self));
    } catch {
      // Once the side file is gone, the next connection to open the store releases these.
    }
    this.holders.leave();
  }

  #atExit(): void {
    this.exiting = true;
    const failure = this.#flushAll();
    if (failure) console.error(`originfs: buffered writes were lost at exit: ${(failure as Error).message}`);
    // The program's own exit handlers may yet use what is open. If they do not, the next connection clears it away.
    if (this.leases.size === 0) this.#leave();
  }

  /** @throws {Fault} If buffered writes could not be stored. The volume is closed all the same. */
  close(): void {
    if (this.db.closed) return;
    const failure = this.#flushAll();
    this.#leave();
    this.#cancelExit?.();
    this.#cancelRetry?.();
    for (const action of this.onClose) action();
    for (const lease of this.leases) lease.revoke();
    this.db.close();
    if (failure) throw failure;
  }
}
