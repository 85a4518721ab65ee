// The `changes` table, through which observers, long copies and the mount learn what any process has done.
import type { Database } from "../connection/database.ts";
import { type IdList, LISTED_IDS } from "./id_list.ts";

/**
 * A change takes one sequence number, and one more for each `UNIT` characters of its paths. So keeping the latest
 * 8,192 numbers keeps 8,192 ordinary changes, but only 41 changes at a path of 51,000 characters.
 */
const KEPT_NUMBERS = 8192;
const UNIT = 256;
const TRIM_EVERY = 512;

/** One change to a bucket's files. Paths are "/a/b", and "" for the root. */
export interface Change {
  readonly bucket: number;
  /**
   * "emptied" stands for the replacement of all that was in the root, and "dropped" for the end of any buckets. "value"
   * is a change to localStorage, whose `path` is JSON.
   */
  readonly kind: "appeared" | "disappeared" | "modified" | "moved" | "emptied" | "dropped" | "value";
  readonly inode: number;
  readonly directory: number;
  readonly parent: number;
  readonly path: string;
  /** Set for a move, also for one that "appeared" from another bucket. */
  readonly old_parent: number | null;
  readonly old_path: string | null;
}

/** A change as stored, with the connection that made it. */
export interface JournalEntry extends Change {
  readonly sequence: number;
  readonly source: number;
}

/** Hears of this connection's own commits to the journal. */
export interface JournalFollower {
  /** The last sequence number that it has read. */
  readonly position: number;
  /** Changes were added. `purged` are those that it had not read when they were deleted with their bucket. */
  wake(purged?: JournalEntry[]): void;
}

/** The latest changes, bounded in bytes. */
export class Journal {
  follower: JournalFollower | undefined;
  readonly #db: Database;
  readonly #source: number;
  #latest: number | undefined;

  constructor(db: Database, source: number) {
    this.#db = db;
    this.#source = source;
    db.cache(() => this.#latest = undefined);
  }

  add({ bucket, kind, inode, directory, parent, path, old_parent, old_path }: Change): void {
    const previous = this.latest();
    const sequence = previous + 1 + Math.floor((path.length + (old_path?.length ?? 0)) / UNIT);
    this.#db.run(
      "INSERT INTO changes VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
      ...[sequence, this.#source, bucket, kind, inode, directory, parent, path, old_parent, old_path],
    );
    this.#latest = sequence;
    if (Math.floor(sequence / TRIM_EVERY) > Math.floor(previous / TRIM_EVERY)) this.#trim(sequence - KEPT_NUMBERS);
    const { follower } = this;
    if (follower) this.#db.onCommit(() => follower.wake());
  }

  /**
   * Each bucket remembers which changes to its files it has lost. So a flood in another bucket, or in its own
   * localStorage, does not make the readers of those files doubt.
   */
  #trim(through: number): void {
    if (through <= 0) return;
    this.#db.run(
      `UPDATE buckets SET trimmed = lost.last
       FROM (
         SELECT bucket, max(sequence) AS last FROM changes WHERE sequence <= ? AND kind != 'value' GROUP BY bucket
       ) AS lost
       WHERE id = lost.bucket`,
      through,
    );
    this.#db.run("DELETE FROM changes WHERE sequence <= ?", through);
  }

  /** Records that buckets have gone, and deletes their changes, which hold their files' names. */
  dropBuckets(buckets: IdList): void {
    const nowhere = { inode: 0, directory: 0, parent: 0, path: "", old_parent: null, old_path: null };
    this.add({ bucket: 0, kind: "dropped", ...nowhere });
    const { follower } = this;
    if (follower) {
      const sql = `SELECT * FROM changes WHERE sequence > ? AND bucket IN (${LISTED_IDS})`;
      const unread = this.#db.all<JournalEntry>(sql, follower.position, buckets);
      this.#db.onCommit(() => follower.wake(unread));
    }
    this.#db.run(`DELETE FROM changes WHERE bucket IN (${LISTED_IDS})`, buckets);
  }

  /** The number of the latest change. */
  latest(): number {
    this.#latest ??= this.#db.value("SELECT max(sequence) FROM changes") ?? 0;
    return this.#latest;
  }

  /** The changes after `sequence`: in one bucket, or in all. */
  since(sequence: number, bucket?: number): JournalEntry[] {
    if (sequence >= this.latest()) return [];
    const sql = "SELECT * FROM changes WHERE sequence > ? AND bucket = coalesce(?, bucket) ORDER BY sequence";
    return this.#db.all<JournalEntry>(sql, sequence, bucket ?? null);
  }

  /** Whether some change after `sequence` may have been trimmed. */
  hasOutrun(sequence: number): boolean {
    return this.latest() - sequence > KEPT_NUMBERS;
  }

  /** Whether one of the changes to a bucket's files after `sequence` has been trimmed. */
  hasLost(sequence: number, bucket: number): boolean {
    if (!this.hasOutrun(sequence)) return false;
    return (this.#db.value("SELECT trimmed FROM buckets WHERE id = ?", bucket) ?? 0) > sequence;
  }
}
