// The rows that hold bytes, and their checksums.
import { crc32, dispose, Fault } from "../../../base/mod.ts";
import { PAGE_SIZE } from "../../connection/configure.ts";
import type { Database } from "../../connection/database.ts";

/** No chunk is longer than this, or crosses a multiple of it. */
export const CHUNK_SIZE = 64 * 1024;

/** The same for a file that is accessed in place, where a read of a few bytes has to load and verify their chunk. */
export const SMALL_CHUNK_SIZE = 16 * 1024;
const SHORT_CHUNK = 2048;

/** A stretch of a file: a chunk of bytes, or a hole when `chunk` is null. */
export interface Extent {
  start: number;
  length: number;
  chunk: number | null;
  checksum: number;
}

type LoadedExtent = Extent & { data: Uint8Array | null };
type LoadedRow = [start: number, length: number, chunk: number | null, checksum: number, data: Uint8Array | null];

/** A sum, so that SQL can carry it over to another content without reading the bytes. */
export function bytesChecksum(content: number, start: number, length: number, data: Uint8Array | null): number {
  return ((data ? crc32(data) : 0) + (content >>> 0) + (start >>> 0) + (length >>> 0)) >>> 0;
}

function damage(at: number): Fault {
  return new Fault("damaged", `The stored content is damaged at byte ${at}. Run originfs check.`);
}

/** Holes are rows too, so a missing row is damage and never reads as zeros. */
function assertCovers(extents: Extent[], from: number, to: number): void {
  let at = extents[0]?.start;
  if (!(at <= from)) throw damage(from);
  for (const extent of extents) {
    if (extent.start !== at) throw damage(at);
    at += extent.length;
  }
  if (!(at >= to)) throw damage(at);
}

/** @throws {Fault} If the bytes, or a hole's lack of them, do not match their checksum. */
export function verifiedBytes(
  content: number,
  { start, length, checksum, data }: Omit<LoadedExtent, "chunk">,
): Uint8Array | null {
  const wellFormed = data === null || (ArrayBuffer.isView(data) && data.length === length);
  if (!wellFormed || bytesChecksum(content, start, length, data) !== checksum) throw damage(start);
  return data;
}

const OVERLAPPING = `content = +? AND start < ? AND
  start >= (SELECT max(start) FROM extents WHERE content = +? AND start <= ?) ORDER BY start`;
const SELECT_BARE = `SELECT start, length, chunk, checksum FROM extents WHERE ${OVERLAPPING}`;
const SELECT_LOADED =
  `SELECT start, length, chunk, checksum, data FROM extents LEFT JOIN chunks ON chunks.id = chunk WHERE ${OVERLAPPING}`;

/** The `extents`, `chunks` and `shares` tables. Every byte that leaves here has matched its checksum. */
export class Extents {
  readonly #db: Database;
  constructor(db: Database) {
    this.#db = db;
  }

  /** The extents that cover [from, to), which must be a non-empty range inside the content. */
  covering(content: number, from: number, to: number): Extent[] {
    const extents = this.#db.all<Extent>(SELECT_BARE, content, to, content, from);
    assertCovers(extents, from, to);
    return extents;
  }

  /** Visits the same extents with their bytes, null for a hole. The bytes last only for the visit. */
  load(content: number, from: number, to: number, visit: (extent: Extent, data: Uint8Array | null) => void): void {
    const rows = this.#db.arrays<LoadedRow>(SELECT_LOADED, content, to, content, from);
    const extents = rows.map(([start, length, chunk, checksum, data]) => ({ start, length, chunk, checksum, data }));
    assertCovers(extents, from, to);
    for (const extent of extents) {
      visit(extent, verifiedBytes(content, extent));
      if (extent.data) dispose(extent.data);
    }
  }

  /** Whether a content has any bytes. */
  exist(content: number): boolean {
    return this.#db.get("SELECT 1 FROM extents WHERE content = ? LIMIT 1", content) !== undefined;
  }

  /** One extent's bytes, null for a hole. */
  bytes(content: number, extent: Extent): Uint8Array | null {
    const data = extent.chunk === null
      ? null
      : this.#db.value<Uint8Array>("SELECT data FROM chunks WHERE id = ?", extent.chunk) ?? null;
    return verifiedBytes(content, { ...extent, data });
  }

  #insert(content: number, start: number, length: number, data: Uint8Array | null): void {
    const chunk = data && Number(this.#db.run("INSERT INTO chunks (data) VALUES (?)", data).lastInsertRowid);
    const checksum = bytesChecksum(content, start, length, data);
    this.#db.run("INSERT INTO extents VALUES (?, ?, ?, ?, ?)", content, start, length, chunk, checksum);
  }

  /** Adds bytes, or a hole of the given length, where there are no extents. */
  add(content: number, start: number, piece: Uint8Array | number, chunkSize: number = CHUNK_SIZE): void {
    if (typeof piece === "number") return piece > 0 ? this.#insert(content, start, piece, null) : undefined;
    for (let done = 0; done < piece.length;) {
      const length = Math.min(piece.length - done, chunkSize - (start + done) % chunkSize);
      this.#insert(content, start + done, length, piece.subarray(done, done + length));
      done += length;
    }
    this.#db.commit.growth += piece.length;
  }

  /** Gives a content the bytes in its inode's row, unread and with their checksum, so that damage stays known as damage. */
  addFromInode({ id, size }: { id: number; size: number }, target: number): void {
    const chunk = this.#db.run("INSERT INTO chunks (data) SELECT data FROM inodes WHERE id = ?", id).lastInsertRowid;
    const sql = `INSERT INTO extents
      SELECT ?, 0, size, ?, (coalesce(data_checksum, 0) + ? - content) & 4294967295 FROM inodes WHERE id = ?`;
    this.#db.run(sql, target, Number(chunk), target, id);
    this.#db.commit.growth += size;
  }

  /** Whether an extent has a chunk that no copy shares. */
  ownsChunk({ chunk }: Extent): boolean {
    return chunk !== null && this.#db.get("SELECT 1 FROM shares WHERE chunk = ?", chunk) === undefined;
  }

  /** Gives an extent that owns its chunk other bytes of the same length. SQLite logs only the pages that differ. */
  overwrite(content: number, { start, length, chunk }: Extent, data: Uint8Array, changedBytes: number): void {
    // The file does not grow, but its log does, and needs the same reserve.
    this.#db.commit.growth += changedBytes;
    this.#db.commit.rewritten += PAGE_SIZE;
    const checksum = bytesChecksum(content, start, length, data);
    const { changes } = this.#db.run("UPDATE chunks SET data = ? WHERE id = ?", data, chunk);
    // Only damage can have taken the row, and writing all of it heals that.
    if (Number(changes) === 0) this.#db.run("INSERT INTO chunks VALUES (?, ?)", chunk, data);
    this.#db.run("UPDATE extents SET checksum = ? WHERE content = ? AND start = ?", checksum, content, start);
  }

  /** Deletes an extent, and its chunk unless a copy shares that. */
  #deleteOne(content: number, { start, chunk }: Extent): void {
    this.#db.run("DELETE FROM extents WHERE content = ? AND start = ?", content, start);
    if (chunk === null) return;
    const extra = this.#db.value("SELECT extra FROM shares WHERE chunk = ?", chunk);
    if (extra === undefined) this.#db.run("DELETE FROM chunks WHERE id = ?", chunk);
    else if (extra === 1) this.#db.run("DELETE FROM shares WHERE chunk = ?", chunk);
    else this.#db.run("UPDATE shares SET extra = extra - 1 WHERE chunk = ?", chunk);
  }

  /** Deletes extents. The pages that long ones free are not overwritten first, which would double what is written. */
  delete(content: number, extents: readonly Extent[]): void {
    const freesPages = extents.some((extent) => extent.length > SHORT_CHUNK);
    if (freesPages) this.#db.exec("PRAGMA secure_delete = FAST");
    try {
      for (const extent of extents) this.#deleteOne(content, extent);
    } finally {
      if (freesPages) this.#db.exec("PRAGMA secure_delete = ON");
    }
  }

  /** Where the extent begins that comes `count` extents after `from`, if there is one before `to`. */
  startAfter(content: number, from: number, to: number, count: number): number | undefined {
    const sql = `SELECT start FROM extents WHERE content = +? AND start >= ? AND start < ?
      ORDER BY start LIMIT 1 OFFSET +?`;
    return this.#db.value(sql, content, from, to, count);
  }

  /** Deletes up to `limit` of the extents that start in [from, to). Returns how many. */
  deleteRange(content: number, from: number, to: number, limit: number): number {
    const extents = this.#db.all<Extent>(
      "SELECT start, length, chunk FROM extents WHERE content = ? AND start >= ? AND start < ? LIMIT +?",
      ...[content, from, to, limit],
    );
    this.delete(content, extents);
    return extents.length;
  }

  /** Gives the extents that start in [from, to) to another content. */
  transfer(source: number, target: number, from: number, to: number): void {
    this.#db.run(
      `UPDATE extents SET content = ?, checksum = (checksum + ?) & 4294967295
       WHERE content = ? AND start >= ? AND start < ?`,
      ...[target, target - source, source, from, to],
    );
  }

  /** For each pair, makes the second content, which is empty, share all the extents of the first. */
  shareAll(pairs: readonly [source: number, target: number][]): void {
    const joined = "FROM json_each(?) AS pair CROSS JOIN extents ON content = pair.value ->> 0";
    const list = JSON.stringify(pairs);
    const { changes } = this.#db.run(
      `INSERT INTO extents SELECT pair.value ->> 1, start, length, chunk,
       (checksum + (pair.value ->> 1) - content) & 4294967295 ${joined}`,
      list,
    );
    this.#db.run(
      `INSERT INTO shares SELECT chunk, 1 ${joined} WHERE chunk IS NOT NULL
       ON CONFLICT (chunk) DO UPDATE SET extra = extra + 1`,
      list,
    );
    this.#db.commit.growth += 50 * Number(changes);
  }

  /** Makes `target` share the extents of `source` that start in [from, to). It has none there. */
  share(source: number, target: number, from: number, to: number): void {
    const range = "FROM extents WHERE content = ? AND start >= ? AND start < ?";
    const { changes } = this.#db.run(
      `INSERT INTO extents SELECT ?, start, length, chunk, (checksum + ?) & 4294967295 ${range}`,
      ...[target, target - source, source, from, to],
    );
    this.#db.run(
      `INSERT INTO shares SELECT chunk, 1 ${range} AND chunk IS NOT NULL
       ON CONFLICT (chunk) DO UPDATE SET extra = extra + 1`,
      ...[source, from, to],
    );
    this.#db.commit.growth += 50 * Number(changes);
  }
}
