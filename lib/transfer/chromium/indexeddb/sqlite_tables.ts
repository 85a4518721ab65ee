// What the rows of one database of the SQLite layout mean. Most of their strings are UTF-16 in BLOBs.
import { Buffer } from "node:buffer";
import { join } from "node:path";
import type { KeyPath } from "../../../databases/mod.ts";
import type { ChromiumIndexedDb, ChromiumQuery, ChromiumRow } from "../../../store/mod.ts";
import { namesIn } from "../../local_files.ts";
import type { StoreLayout } from "../../records/items.ts";
import { decompress } from "../compression.ts";
import { type Attachments, AttachmentType, bodyInFile, type StoredBlob } from "./attachments.ts";
import type { StoredValue } from "./envelope.ts";

const NEWEST_SCHEMA = 1;
/** SQLite's own limit for a column. */
const MAX_VALUE_BYTES = 1e9;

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
  readonly #db: ChromiumIndexedDb;
  /** The Blobs that have come along from the LevelDB layout stay files, with their ids in hexadecimal as names. */
  readonly #blobFiles: Map<number, string>;

  constructor(db: ChromiumIndexedDb, blobFolder: string) {
    this.#db = db;
    this.#blobFiles = new Map(namesIn(blobFolder).map((name) => [parseInt(name, 16), join(blobFolder, name)]));
  }

  #row(what: string, query: ChromiumQuery, ...ids: number[]): ChromiumRow {
    const [row] = this.#db.rows(query, ...ids);
    if (!row) throw new Error(`${what} is missing`);
    return row;
  }

  /** @throws {Error} If a later Chromium has written a layout that is not known here. */
  metadata(): { name: string; version: number } {
    const layout = this.#row("the version of its layout", "layout");
    if (Number(layout.version) > NEWEST_SCHEMA) throw new Error(`its layout has the unknown version ${layout.version}`);
    const { name, version } = this.#row("its name", "metadata");
    return { name: textOf(name), version: Number(version) };
  }

  #layoutOf(store: ChromiumRow): StoreLayout {
    return {
      name: textOf(store.name),
      keyPath: store.hasKeyPath ? keyPathOf(store.keyPath) : null,
      autoIncrement: !!store.hasGenerator,
      lastGenerated: store.hasGenerator ? Number(store.lastGenerated) : 0,
      indexes: this.#db.rows("indexesOfStore", Number(store.id)).map((index) => ({
        name: textOf(index.name),
        keyPath: keyPathOf(index.keyPath),
        unique: !!index.isUnique,
        multiEntry: !!index.multiEntry,
      })),
    };
  }

  /** By their ids. */
  stores(): Map<number, StoreLayout> {
    return new Map(this.#db.rows("stores").map((store) => [Number(store.id), this.#layoutOf(store)]));
  }

  *records(walk: "index" | "table"): Generator<RecordRow, void> {
    for (const { id, store, key } of this.#db.records(walk)) {
      yield { id: Number(id), store: Number(store), key: bytesOf(key) };
    }
  }

  countRecords(): number {
    return Number(this.#row("the count", "recordCount").count);
  }

  #firstChunk(blob: number): Buffer {
    return bytesOf(this.#row("a Blob", "firstChunk", blob).bytes);
  }

  *#chunks(blob: number, overflow: ChromiumRow[]): Generator<Buffer, void> {
    yield this.#firstChunk(blob);
    for (const { id } of overflow) yield bytesOf(this.#row("a part of a Blob", "chunk", Number(id)).bytes);
  }

  /** A Blob's row has its first few megabytes, and another table the rest. `inRow` is null if it is in a file. */
  #bodyOf(blob: number, size: number, inRow: number | null): StoredBlob["body"] {
    if (size === 0) return () => [];
    if (inRow === null && this.#blobFiles.has(blob)) return bodyInFile(this.#blobFiles.get(blob)!, size);
    const overflow = inRow === size ? [] : this.#db.rows("chunksOfBlob", blob);
    const found = overflow.reduce((sum, chunk) => sum + Number(chunk.size), inRow ?? 0);
    if (found !== size) throw new Error(`a Blob of its value has ${found} bytes, not ${size}`);
    return () => this.#chunks(blob, overflow);
  }

  #attachmentsOf(record: number): Attachments {
    const attachments: Attachments = { blobs: [], handles: [] };
    for (const id of this.#db.rows("blobsOfRecord", record).map(({ id }) => Number(id))) {
      const { kind, type, size, name, time, inRow } = this.#row("a Blob of its value", "blob", id);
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

  storedValue({ id, key }: RecordRow): StoredValue {
    const row = this.#row("its row", "record", id);
    if (!key.equals(bytesOf(row.key))) throw new Error("its row has another key");
    const bytes = decompress(Number(row.compression), bytesOf(row.value), MAX_VALUE_BYTES);
    return { bytes, attachments: this.#attachmentsOf(id) };
  }
}
