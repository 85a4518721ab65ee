// The one timer with which a connection looks for what other connections have done.
import { Fault, NO_WAIT, runtime } from "../../base/mod.ts";
import type { Database } from "../../store/mod.ts";

/** How often it looks while anyone watches. */
const WATCH_MS = 25;
/** While anyone waits, it looks after 1 ms, and then ever more seldom, up to this. */
const SLOWEST_WAIT_MS = 16;

/** Watching does not keep the process alive, and waiting does. A store in memory has no other connections to look for. */
export class Poller {
  readonly #db: Database;
  readonly #watchers = new Set<() => void>();
  #waiters = new Set<() => void>();
  #hasNews = false;
  #waitMs = 0;
  #timer: { readonly keepsAlive: boolean; cancel(): void } | undefined;

  constructor(db: Database) {
    this.#db = db;
    db.cache(() => this.noteNews());
  }

  /** Has the watchers called at the next look, even if no one commits until then. */
  noteNews(): void {
    this.#hasNews = true;
  }

  /** Calls `notice` soon after another connection has committed. Returns a function that stops it. */
  watch(notice: () => void): () => void {
    this.#watchers.add(notice);
    this.schedule();
    return () => {
      this.#watchers.delete(notice);
      this.schedule();
    };
  }

  /** Calls `look` once, soon, whether or not anyone commits. A wait that `isNew` starts with the shortest delay again. */
  wait(look: () => void, isNew: boolean): void {
    if (isNew) this.#waitMs = 0;
    this.#waiters.add(look);
    this.schedule();
  }

  /** Sets or clears the timer, according to who watches and waits. */
  schedule(): void {
    const keepsAlive = this.#waiters.size > 0;
    const isNeeded = this.#db.path !== undefined && !this.#db.closed && (keepsAlive || this.#watchers.size > 0);
    if (isNeeded && this.#timer?.keepsAlive === keepsAlive) return;
    this.#timer?.cancel();
    this.#timer = undefined;
    if (!isNeeded) return;
    if (keepsAlive) this.#waitMs = Math.min(this.#waitMs + 1, SLOWEST_WAIT_MS);
    const look = () => this.look();
    this.#timer = { keepsAlive, cancel: keepsAlive ? runtime.after(this.#waitMs, look) : runtime.idle(WATCH_MS, look) };
  }

  /** Looks now. */
  look(): void {
    this.#timer?.cancel();
    this.#timer = undefined;
    const waiters = this.#waiters;
    this.#waiters = new Set();
    try {
      if (!this.#db.closed) this.#db.busyHandler.under(NO_WAIT, () => this.#reportNews());
      for (const waiter of waiters) waiter();
    } finally {
      this.schedule();
    }
  }

  #reportNews(): void {
    if (this.#watchers.size === 0) return;
    try {
      this.#db.read(() => {});
      if (!this.#hasNews) return;
      this.#hasNews = false;
      for (const notice of [...this.#watchers]) if (this.#watchers.has(notice)) notice();
    } catch (error) {
      // No caller is there to hear of it. If it lasts, the next operation on the store will.
      if (!(error instanceof Fault)) throw error;
      this.#hasNews = true;
    }
  }
}
