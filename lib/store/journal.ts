import type { Database } from "./database.ts";

/** The journal keeps at least this many of the latest changes. */
const JOURNAL_LENGTH = 8192;
const TRIM_EVERY = 512;

/** One change to a tree. Paths are "/a/b", and "" for the root. */
export interface Change {
  readonly sandbox: number;
  readonly kind: "appeared" | "disappeared" | "modified" | "moved";
  readonly inode: number;
  readonly directory: number;
  readonly parent: number;
  readonly path: string;
  readonly old_parent: number | null;
  readonly old_path: string | null;
}

/** A change as stored, with the connection that made it. */
export interface JournalEntry extends Change {
  readonly sequence: number;
  readonly source: number;
}

/** The `changes` table, through which observers and the mount learn what any process has done. */
export class Journal {
  /** Called after each commit in which this connection added a change. */
  readonly listeners: Set<() => void> = new Set();
  readonly #db: Database;
  readonly #source: number;

  constructor(db: Database, source: number) {
    this.#db = db;
    this.#source = source;
  }

  add({ sandbox, kind, inode, directory, parent, path, old_parent, old_path }: Change): void {
    const sequence = Number(
      this.#db.run(
        "INSERT INTO changes VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
        ...[this.#source, sandbox, kind, inode, directory, parent, path, old_parent, old_path],
      ).lastInsertRowid,
    );
    if (sequence % TRIM_EVERY === 0) this.#db.run("DELETE FROM changes WHERE sequence <= ?", sequence - JOURNAL_LENGTH);
    for (const listener of this.listeners) this.#db.onCommit(listener);
  }

  /** The number of the latest change. */
  latest(): number {
    return this.#db.value("SELECT max(sequence) FROM changes") ?? 0;
  }

  /** The changes after `sequence`, and whether some are missing because the reader fell too far behind. */
  since(sequence: number): { entries: JournalEntry[]; missed: boolean } {
    const entries = this.#db.all<JournalEntry>("SELECT * FROM changes WHERE sequence > ? ORDER BY sequence", sequence);
    return { entries, missed: entries.length > 0 && entries[0].sequence !== sequence + 1 };
  }
}
