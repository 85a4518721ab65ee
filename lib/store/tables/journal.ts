// The `messages` table, through which a connection learns what any other has done.
import { Fault, quote } from "../../base/mod.ts";
import type { Database } from "../connection/database.ts";
import { type IdList, LISTED_IDS } from "./id_list.ts";
import { decodeBody, encodeBody, type JournalEntry, type Message } from "./message_types.ts";

/**
 * A message weighs 1, and 1 more for each `UNIT` characters or bytes. It takes that many sequence numbers. So an origin
 * keeps its latest 8,192 ordinary changes, but only 41 changes at a path of 51,000 characters.
 */
const KEPT_FOR_EACH_OWNER = 8192;
const KEPT_IN_ALL = 3 * KEPT_FOR_EACH_OWNER;
const UNIT = 256;
const TRIM_EVERY = 1024;

type Row = Omit<JournalEntry, "body"> & { body: string };

/** Hears of this connection's own commits to the journal. */
export interface JournalFollower {
  /** The last sequence number that it has read. */
  readonly position: number;
  /** Messages were added. `purged` are those that it had not read when they were deleted with their bucket. */
  wake(purged?: JournalEntry[]): void;
}

/** Messages hold localStorage's old values and what pages have said. Where no one can be listening, those go. */
export function erasePrivateMessages(db: Database): void {
  db.run(`UPDATE messages SET type = 'erased', owner = '', body = 'null', bytes = NULL
    WHERE type IN ('storage', 'broadcast')`);
}

/** The latest messages of each origin, bounded in bytes. */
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

  add(message: Message): void {
    const { type, owner, bucket, bytes = null } = message;
    const text = encodeBody(message);
    const weight = 1 + Math.floor((text.length + (bytes?.length ?? 0)) / UNIT);
    const previous = this.latest();
    const sequence = previous + weight;
    if (Math.floor(sequence / TRIM_EVERY) > Math.floor(previous / TRIM_EVERY)) this.#trim();
    const sql = "INSERT INTO messages VALUES (?, ?, ?, ?, ?, ?, ?, ?)";
    this.#db.run(sql, sequence, weight, owner, bucket, this.#source, type, text, bytes);
    this.#latest = sequence;
    this.#db.commit.isNews = true;
    const { follower } = this;
    if (follower) this.#db.onCommit(() => follower.wake());
  }

  /** An origin that floods the journal loses its own messages. It takes three such origins to cost another any. */
  #trim(): void {
    if (this.latest() <= KEPT_FOR_EACH_OWNER) return;
    const sql = "SELECT owner, total(weight) AS weight FROM messages GROUP BY owner";
    let kept = 0;
    for (const { owner, weight } of this.#db.all<{ owner: string; weight: number }>(sql)) {
      this.#dropOldest(weight - KEPT_FOR_EACH_OWNER, owner);
      kept += Math.min(weight, KEPT_FOR_EACH_OWNER);
    }
    this.#dropOldest(kept - KEPT_IN_ALL, null);
  }

  /** Deletes the oldest messages, up to some weight: one owner's, or anyone's. Buckets remember what they have lost. */
  #dropOldest(weight: number, owner: string | null): void {
    if (weight <= 0) return;
    const through = this.#db.value(
      `SELECT max(sequence) FROM (
         SELECT sequence, sum(weight) OVER (ORDER BY sequence) AS running FROM (
           SELECT sequence, weight FROM messages WHERE owner = coalesce(?, owner) ORDER BY sequence LIMIT +?
         )
       ) WHERE running <= ?`,
      ...[owner, weight, weight],
    );
    if (through === undefined) return;
    const oldest = "FROM messages WHERE sequence <= ? AND owner = coalesce(?, owner)";
    this.#db.run(
      `UPDATE buckets SET trimmed = lost.last
       FROM (SELECT bucket, max(sequence) AS last ${oldest} AND type = 'file' GROUP BY bucket) AS lost
       WHERE id = lost.bucket`,
      ...[through, owner],
    );
    this.#db.run(`DELETE ${oldest}`, through, owner);
  }

  /** Records that buckets have gone, and deletes their messages, which hold their files' names. */
  dropBuckets(buckets: IdList): void {
    this.add({ type: "dropped", owner: "", bucket: 0, body: null });
    const { follower } = this;
    if (follower) {
      const sql = `SELECT * FROM messages WHERE sequence > ? AND bucket IN (${LISTED_IDS})`;
      const unread = this.#parse(this.#db.all<Row>(sql, follower.position, buckets));
      this.#db.onCommit(() => follower.wake(unread));
    }
    this.#db.run(`DELETE FROM messages WHERE bucket IN (${LISTED_IDS})`, buckets);
  }

  /** The number of the latest message. */
  latest(): number {
    this.#latest ??= this.#db.value("SELECT max(sequence) FROM messages") ?? 0;
    return this.#latest;
  }

  /** The messages after `sequence`: of one bucket, or all. */
  since(sequence: number, bucket?: number): JournalEntry[] {
    if (sequence >= this.latest()) return [];
    const sql = "SELECT * FROM messages WHERE sequence > ? AND bucket = coalesce(?, bucket) ORDER BY sequence";
    return this.#parse(this.#db.all<Row>(sql, sequence, bucket ?? null));
  }

  #parse(rows: Row[]): JournalEntry[] {
    try {
      return rows.map((row) => ({ ...row, body: decodeBody(row.type, row.body) }) as JournalEntry);
    } catch (cause) {
      throw new Fault("damaged", `The journal of the store ${quote(this.#db.name)} is damaged`, { cause });
    }
  }

  /** Whether some message after `sequence` may have been trimmed. */
  hasOutrun(sequence: number): boolean {
    return this.latest() - sequence > KEPT_FOR_EACH_OWNER;
  }

  /** Whether one of the changes to a bucket's files after `sequence` has been trimmed. */
  hasLost(sequence: number, bucket: number): boolean {
    if (!this.hasOutrun(sequence)) return false;
    return (this.#db.value("SELECT trimmed FROM buckets WHERE id = ?", bucket) ?? 0) > sequence;
  }
}
