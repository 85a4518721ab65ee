// Reads the rows of an IndexedDB database that Chromium keeps in SQLite:
// https://chromium.googlesource.com/chromium/src/+/main/content/browser/indexed_db/instance/sqlite/database_connection.cc
import { type Connection, runtime, type Statement } from "../base/mod.ts";
import { CHROMIUM_EPOCH_MS } from "./chromium_quota_db.ts";

/** SQLite lets any column hold any type, and damage may make it so. */
export type ChromiumRow = Record<string, unknown>;

/** Drivers refuse integers above 2^53. A generator that has run out is at 2^53 + 1, and times are in microseconds. */
const QUERIES = {
  layout: "SELECT value AS version FROM meta WHERE key = 'last_compatible_version'",
  metadata: "SELECT name, version FROM indexed_db_metadata LIMIT 1",
  stores: `SELECT id, name, key_path AS keyPath, key_path IS NOT NULL AS hasKeyPath, auto_increment AS hasGenerator,
    CAST(key_generator_current_number - 1 AS REAL) AS lastGenerated FROM object_stores ORDER BY id`,
  indexesOfStore: `SELECT name, key_path AS keyPath, is_unique AS isUnique, multi_entry AS multiEntry FROM indexes
    WHERE object_store_id = ? ORDER BY id`,
  recordCount: "SELECT count(*) AS count FROM records NOT INDEXED",
  record: "SELECT compression_type AS compression, key, value FROM records WHERE row_id = ?",
  blobsOfRecord: "SELECT blob_row_id AS id FROM blob_references WHERE record_row_id = ? ORDER BY blob_row_id",
  blob: `SELECT object_type AS kind, CAST(mime_type AS TEXT) AS type, size_bytes AS size, file_name AS name,
    last_modified / 1000 - ${CHROMIUM_EPOCH_MS} AS time, length(bytes) AS inRow FROM blobs WHERE row_id = ?`,
  firstChunk: "SELECT bytes FROM blobs WHERE row_id = ?",
  chunksOfBlob: `SELECT row_id AS id, length(bytes) AS size FROM overflow_blob_chunks
    WHERE blob_row_id = ? ORDER BY chunk_index`,
  chunk: "SELECT bytes FROM overflow_blob_chunks WHERE row_id = ?",
};

/** The index of keys lists the records without reading any of the table itself. */
const WALKS = { index: "ORDER BY object_store_id, key", table: "NOT INDEXED" };

export type ChromiumQuery = keyof typeof QUERIES;

export class ChromiumIndexedDb {
  readonly #connection: Connection;
  readonly #statements = new Map<string, Statement>();

  /** A copy is opened for writing, so that SQLite can recover its log. The original gets no lock and no side file. */
  constructor(path: string, which: "copy" | "original") {
    const isOriginal = which === "original";
    this.#connection = runtime.connect(path, { salvage: true, immutable: isOriginal, readOnly: isOriginal });
    // With a writable schema, SQLite reads what there is of a file that is cut short.
    this.#connection.exec("PRAGMA trusted_schema = OFF; PRAGMA writable_schema = ON; PRAGMA cell_size_check = ON");
  }

  #statement(sql: string): Statement {
    if (!this.#statements.has(sql)) this.#statements.set(sql, this.#connection.prepare(sql));
    return this.#statements.get(sql)!;
  }

  rows(query: ChromiumQuery, ...ids: number[]): ChromiumRow[] {
    return this.#statement(QUERIES[query]).all(...ids) as ChromiumRow[];
  }

  /** The `id`, `store` and `key` of each record. */
  records(walk: keyof typeof WALKS): Iterable<ChromiumRow> {
    const columns = "CAST(row_id AS REAL) AS id, CAST(object_store_id AS REAL) AS store, CAST(key AS BLOB) AS key";
    return this.#statement(`SELECT ${columns} FROM records ${WALKS[walk]}`).iterate() as Iterable<ChromiumRow>;
  }

  close(): void {
    this.#connection.close();
  }
}
