// One state of the store, for a reader on a read-only connection whose work spans several tasks.
import { Fault } from "../../base/mod.ts";
import { MIGRATIONS } from "../format/migrations.ts";
import type { Database } from "./database.ts";
import { FileIdentity } from "./file_identity.ts";
import type { Link } from "./sql_connection.ts";

/** What a reader gets. */
export interface ReadView {
  /** Runs `action`, whose reads see the store as it was when the view was taken. */
  read<T>(action: () => T): T;
  release(): void;
}

/** A read transaction that stays open on a connection of its own. */
interface Moment extends Link {
  /** The main connection's `dataVersion` just before it began. */
  readonly version: number | undefined;
  readers: number;
}

/** Readers that start with no commit between them share a moment. All other reads go on seeing the latest state. */
export class ReadViews {
  readonly #db: Database;
  readonly #file: FileIdentity;
  readonly #moments = new Set<Moment>();
  #latest: Moment | undefined;
  /** The connection of a moment that has ended, for the next. */
  #spare: Link | undefined;

  constructor(db: Database) {
    this.#db = db;
    this.#file = new FileIdentity(db.path!);
    db.onSuspend = () => this.#letGo();
  }

  /** Undefined if no second connection can be had. Then the store has gone, or the reader's first read fails too. */
  take(): ReadView | undefined {
    const db = this.#db;
    let moment: Moment;
    try {
      const version = db.read(() => db.dataVersion);
      if (this.#latest?.version !== version) this.#latest = this.#begin(version);
      if (!this.#latest) return undefined;
      moment = this.#latest;
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      return undefined;
    }
    moment.readers++;
    return { read: (action) => db.through(moment, action), release: () => this.#release(moment) };
  }

  #begin(version: number | undefined): Moment | undefined {
    if (!this.#spare && !this.#file.isInPlace()) return undefined;
    const db = this.#db;
    const moment: Moment = { connection: undefined, statements: new Map(), ...this.#spare, version, readers: 0 };
    this.#spare = undefined;
    try {
      db.through(moment, () => {
        db.exec("BEGIN");
        db.busyHandler.retry(() => db.value("PRAGMA data_version"));
      });
    } catch (error) {
      moment.connection?.close();
      throw error;
    }
    this.#moments.add(moment);
    return moment;
  }

  #release(moment: Moment): void {
    if (--moment.readers > 0 || !this.#moments.delete(moment)) return;
    if (this.#latest === moment) this.#latest = undefined;
    this.#closeSpare();
    // One that is kept would stand in the way of an upgrade.
    if (this.#db.format < MIGRATIONS.length) return moment.connection?.close();
    try {
      moment.connection?.exec("ROLLBACK");
      this.#spare = moment;
    } catch {
      // After an I/O error, SQLite has rolled back by itself.
      moment.connection?.close();
    }
  }

  #closeSpare(): void {
    this.#spare?.connection?.close();
    this.#spare = undefined;
  }

  /** The main connection has let go of the file, and will count its versions anew. */
  #letGo(): void {
    this.#latest = undefined;
    this.#closeSpare();
    if (!this.#db.closed) return;
    for (const moment of this.#moments) {
      moment.connection?.close();
      moment.connection = undefined;
      moment.statements.clear();
    }
    this.#moments.clear();
  }
}
