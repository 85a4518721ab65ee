// Follows the journal for a whole connection, however many are listening.
import { isFault, NO_WAIT, runtime } from "../../base/mod.ts";
import type { JournalEntry, JournalFollower, Tables } from "../../store/mod.ts";
import type { Poller } from "./poller.ts";

/** What has happened since the last report. */
export interface News {
  /** In the order in which they were stored. */
  readonly entries: readonly JournalEntry[];
  /** Whether any change was trimmed from the journal unseen. */
  readonly outrun: boolean;
  /** The buckets, of those that the listener named, that lost a change in that way. */
  readonly lost: readonly number[];
  /** Those that are no more. */
  readonly gone: readonly number[];
}

/** One who follows the changes. */
export interface ChangeListener {
  /** The buckets whose losses and ends it wants to hear of. */
  buckets(): Iterable<number>;
  hear(news: News): void;
}

/** It reads the journal when this connection has added to it, or the poller has seen another's commit. */
export class ChangeFeed implements JournalFollower {
  position = 0;
  readonly #tables: Tables;
  readonly #poller: Poller;
  readonly #listeners = new Set<ChangeListener>();
  #purged: JournalEntry[] = [];
  #stopWatching: (() => void) | undefined;
  #isDue = false;

  constructor(tables: Tables, poller: Poller) {
    this.#poller = poller;
    this.#tables = tables;
  }

  /** Adds a listener. Returns the number of the latest change, since it may yet hear of some up to that one. */
  listen(listener: ChangeListener): number {
    const { db, journal } = this.#tables;
    const latest = db.read(() => journal.latest());
    if (this.#listeners.size === 0) {
      this.position = latest;
      journal.follower = this;
      this.#stopWatching = this.#poller.watch(() => this.poll());
    }
    this.#listeners.add(listener);
    return latest;
  }

  forget(listener: ChangeListener): void {
    this.#listeners.delete(listener);
    if (this.#listeners.size === 0) this.stop();
  }

  stop(): void {
    this.#listeners.clear();
    this.#purged = [];
    this.#stopWatching?.();
    this.#tables.journal.follower = undefined;
  }

  wake(purged?: JournalEntry[]): void {
    if (purged) this.#purged = this.#purged.concat(purged);
    if (this.#isDue) return;
    this.#isDue = true;
    runtime.nextTurn(() => {
      this.#isDue = false;
      this.poll();
    });
  }

  /** Reports what has happened since the last report. */
  poll(): void {
    if (this.#tables.db.closed) this.stop();
    if (this.#listeners.size === 0) return;
    let reports;
    try {
      reports = this.#tables.db.busyHandler.under(NO_WAIT, () => this.#tables.db.read(() => this.#fetch()));
    } catch (error) {
      // No caller is there to hear of it, and the next operation on the store will.
      if (isFault(error, "damaged", "io", "busy")) return this.#poller.noteNews();
      throw error;
    }
    for (const [listener, news] of reports) listener.hear(news);
  }

  #fetch(): [ChangeListener, News][] {
    const { journal, catalog } = this.#tables;
    const since = this.position;
    // An upgrade by another process starts the journal again.
    if (journal.latest() < since) this.position = 0;
    const entries = journal.since(since);
    if (entries.length === 0) return [];
    const outrun = journal.hasOutrun(since);
    const mayHaveEnded = outrun || entries.some(({ type }) => type === "dropped");
    const all = entries.concat(this.#purged).sort((a, b) => a.sequence - b.sequence);
    const reports = [...this.#listeners].map((listener): [ChangeListener, News] => {
      const buckets = mayHaveEnded ? [...listener.buckets()] : [];
      const lost = buckets.filter((bucket) => journal.hasLost(since, bucket));
      const gone = buckets.filter((bucket) => !catalog.bucketById(bucket));
      return [listener, { entries: all, outrun, lost, gone }];
    });
    this.position = entries.at(-1)!.sequence;
    this.#purged = [];
    return reports;
  }
}
