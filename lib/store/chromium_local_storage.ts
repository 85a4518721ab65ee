// Reads the file in which a Chromium profile with the SQLite layout has its localStorage.
import { runtime } from "../base/mod.ts";

/** One storage key's localStorage. */
interface Area {
  id: number;
  storageKey: string;
  /** In microseconds. */
  modified: number;
}

interface Pair {
  key: Uint8Array;
  value: Uint8Array;
  compression: number;
}

/** Reads a copy of the file. It is opened for writing, so that SQLite can recover its log. */
export class ChromiumLocalStorage {
  readonly #connection: ReturnType<typeof runtime.connect>;

  constructor(copy: string) {
    this.#connection = runtime.connect(copy);
  }

  /**
   * The oldest version of the layout whose readers can read it.
   *
   * @throws {Error} If it does not have Chromium's tables. A view in the place of one could run for ever.
   */
  version(): number {
    this.#connection.exec("PRAGMA trusted_schema = OFF");
    const views = this.#connection.prepare("SELECT name FROM sqlite_master WHERE type = 'view'").all();
    if (views.length > 0) throw new Error("it has a layout that is not known");
    const row = this.#connection.prepare(
      "SELECT CAST(value AS REAL) AS version FROM meta WHERE key = 'last_compatible_version'",
    ).get() as { version: number } | undefined;
    if (!row) throw new Error("it states no version");
    return row.version;
  }

  areas(): Area[] {
    return this.#connection.prepare(
      `SELECT row_id AS id, coalesce(CAST(storage_key AS TEXT), '') AS storageKey,
         CAST(coalesce(last_modified, 0) AS REAL) AS modified
       FROM maps`,
    ).all() as Area[];
  }

  /** One by one, so that those before a damaged page arrive. */
  pairs(area: number): Iterable<Pair> {
    return this.#connection.prepare(
      `SELECT coalesce(CAST(key AS BLOB), x'') AS key, coalesce(CAST(value AS BLOB), x'') AS value,
         CAST(value_compression_type AS REAL) AS compression
       FROM map_entries WHERE map_id = ${Number(area)}`,
    ).iterate() as Iterable<Pair>;
  }

  close(): void {
    this.#connection.close();
  }
}
