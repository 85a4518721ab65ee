// The tables of one database of the SQLite layout. Most of their strings are UTF-16 in BLOBs.
// https://chromium.googlesource.com/chromium/src/+/main/content/browser/indexed_db/instance/sqlite/database_connection.cc
import { Buffer } from "node:buffer";
import { join } from "node:path";
import type { Connection, Statement } from "../../../base/mod.ts";
import type { KeyPath } from "../../../databases/mod.ts";
import { CHROMIUM_EPOCH_MS } from "../../../store/mod.ts";
import { namesIn } from "../../local_files.ts";
import type { StoreLayout } from "../../records/items.ts";
import { decompress } from "../compression.ts";
import { type Attachments, AttachmentType, bodyInFile, type StoredBlob } from "./attachments.ts";
import type { StoredValue } from "./envelope.ts";

const NEWEST_SCHEMA = 1;
/** SQLite's own limit for a column. */
const MAX_VALUE_BYTES = 1e9;

/** SQLite lets any column hold any type, and damage may make it so. */
type Row = Record<string, unknown>;

/** Where a record is. */
export interface RecordRow {
  id: number;
  store: number;
  key: Buffer;
}

/** Some drivers give null for an empty BLOB. */
function bytesOf(column: unknown): Buffer {
  if (column === null) return Buffer.alloc(0);
  if (!(column instanceof Uint8Array)) throw new Error("a column has the wrong type");
  return Buffer.from(column.buffer, column.byteOffset, column.length);
}

const textOf = (column: unknown) => typeof column === "string" ? column : bytesOf(column).toString("utf16le");

/** The paths of an array have spaces between them. So an array of one is a string, to Chromium too. */
function keyPathOf(column: unknown): KeyPath {
  const paths = textOf(column).split(" ");
  return paths.length > 1 ? paths : paths[0];
}

export class SqliteTables {
  readonly #connection: Connection;
  /** The Blobs that have come along from the LevelDB layout stay files, with their ids in hexadecimal as names. */
  readonly #blobFiles: Map<number, string>;
  readonly #statements = new Map<string, Statement>();

  constructor(connection: Connection, blobFolder: string) {
    this.#connection = connection;
    this.#blobFiles = new Map(namesIn(blobFolder).map((name) => [parseInt(name, 16), join(blobFolder, name)]));
  }

  #rows(sql: string, ...parameters: number[]): Row[] {
    if (!this.#statements.has(sql)) this.#statements.set(sql, this.#connection.prepare(sql));
    return this.#statements.get(sql)!.all(...parameters) as Row[];
  }

  #row(what: string, sql: string, ...parameters: number[]): Row {
    const [row] = this.#rows(sql, ...parameters);
    if (!row) throw new Error(`${what} is missing`);
    return row;
  }

  /** @throws {Error} If a later Chromium has written a layout that is not known here. */
  metadata(): { name: string; version: number } {
    const { value } = this.#row("its layout's version", "SELECT value FROM meta WHERE key = 'last_compatible_version'");
    if (Number(value) > NEWEST_SCHEMA) throw new Error(`its layout has the unknown version ${value}`);
    const { name, version } = this.#row("its name", "SELECT name, version FROM indexed_db_metadata LIMIT 1");
    return { name: textOf(name), version: Number(version) };
  }

  #indexesOf(store: number): StoreLayout["indexes"] {
    const sql = "SELECT name, key_path, is_unique, multi_entry FROM indexes WHERE object_store_id = ? ORDER BY id";
    return this.#rows(sql, store).map((row) => ({
      name: textOf(row.name),
      keyPath: keyPathOf(row.key_path),
      unique: !!row.is_unique,
      multiEntry: !!row.multi_entry,
    }));
  }

  /** By their ids. */
  stores(): Map<number, StoreLayout> {
    const sql = `SELECT id, name, key_path, key_path IS NOT NULL AS hasKeyPath, auto_increment,
      CAST(key_generator_current_number - 1 AS REAL) AS lastGenerated FROM object_stores ORDER BY id`;
    return new Map(
      this.#rows(sql).map((row) => [Number(row.id), {
        name: textOf(row.name),
        keyPath: row.hasKeyPath ? keyPathOf(row.key_path) : null,
        autoIncrement: !!row.auto_increment,
        lastGenerated: row.auto_increment ? Number(row.lastGenerated) : 0,
        indexes: this.#indexesOf(Number(row.id)),
      }]),
    );
  }

  *#recordRows(how: string): Generator<RecordRow, void> {
    const statement = this.#connection.prepare(
      `SELECT CAST(row_id AS REAL) AS id, CAST(object_store_id AS REAL) AS store, CAST(key AS BLOB) AS key
       FROM records ${how}`,
    );
    for (const row of statement.iterate() as Iterable<Row>) {
      yield { id: Number(row.id), store: Number(row.store), key: bytesOf(row.key) };
    }
    // Some versions of Node end an iteration when its statement is collected.
    this.#statements.set(how, statement);
  }

  /** The records as the index of their keys lists them, which reads nothing of the table itself. */
  recordsByKey(): Iterable<RecordRow> {
    return this.#recordRows("ORDER BY object_store_id, key");
  }

  recordsInTable(): Iterable<RecordRow> {
    return this.#recordRows("NOT INDEXED");
  }

  countRecords(): number {
    return Number(this.#row("the count", "SELECT count(*) AS count FROM records NOT INDEXED").count);
  }

  #firstChunk(blob: number): Buffer {
    return bytesOf(this.#row("a Blob", "SELECT bytes FROM blobs WHERE row_id = ?", blob).bytes);
  }

  *#chunks(blob: number, overflow: number[]): Generator<Buffer, void> {
    yield this.#firstChunk(blob);
    const sql = "SELECT bytes FROM overflow_blob_chunks WHERE row_id = ?";
    for (const id of overflow) yield bytesOf(this.#row("a part of a Blob", sql, id).bytes);
  }

  /** A Blob's row has its first few megabytes, and another table the rest. `inRow` is null if it is in a file. */
  #bodyOf(blob: number, size: number, inRow: number | null): StoredBlob["body"] {
    if (size === 0) return () => [];
    if (inRow === null && this.#blobFiles.has(blob)) return bodyInFile(this.#blobFiles.get(blob)!, size);
    const sql = `SELECT row_id AS id, length(bytes) AS size FROM overflow_blob_chunks
      WHERE blob_row_id = ? ORDER BY chunk_index`;
    const overflow = inRow === size ? [] : this.#rows(sql, blob);
    const found = overflow.reduce((sum, chunk) => sum + Number(chunk.size), inRow ?? 0);
    if (found !== size) throw new Error(`a Blob of its value has ${found} bytes, not ${size}`);
    return () => this.#chunks(blob, overflow.map(({ id }) => Number(id)));
  }

  #attachmentsOf(record: number): Attachments {
    const attachments: Attachments = { blobs: [], handles: [] };
    const references = "SELECT blob_row_id AS id FROM blob_references WHERE record_row_id = ? ORDER BY blob_row_id";
    const sql = `SELECT object_type AS kind, CAST(mime_type AS TEXT) AS type, size_bytes AS size, file_name AS name,
      last_modified / 1000 - ${CHROMIUM_EPOCH_MS} AS time, length(bytes) AS inRow FROM blobs WHERE row_id = ?`;
    for (const id of this.#rows(references, record).map(({ id }) => Number(id))) {
      const { kind, type, size, name, time, inRow } = this.#row("a Blob of its value", sql, id);
      if (kind === AttachmentType.HANDLE) {
        attachments.handles.push(this.#firstChunk(id));
        continue;
      }
      const file = kind === AttachmentType.FILE ? { name: textOf(name), lastModified: Number(time) } : undefined;
      const body = this.#bodyOf(id, Number(size), inRow as number | null);
      attachments.blobs.push({ size: Number(size), type: `${type ?? ""}`, file, body });
    }
    return attachments;
  }

  valueOf({ id, key }: RecordRow): StoredValue {
    const row = this.#row(
      "its row",
      "SELECT compression_type AS packing, key, value FROM records WHERE row_id = ?",
      id,
    );
    if (!key.equals(bytesOf(row.key))) throw new Error("its row has another key");
    const bytes = decompress(Number(row.packing), bytesOf(row.value), MAX_VALUE_BYTES);
    return { bytes, attachments: this.#attachmentsOf(id) };
  }
}
