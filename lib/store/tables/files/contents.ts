// Runs of bytes: reading, editing and sharing them.
import { CHUNK_SIZE, type Extent, type Extents } from "./extents.ts";
import type { Ids } from "../ids.ts";
import { CONTENT, type Unlinked, type UnlinkedItem } from "../unlinked.ts";

/** A neighbour shorter than this is merged into a write, so that tiny writes do not leave a row each. */
const SMALL = 4096;
/** The most extents that a change frees itself. The rest are left for the collector. */
const FREE_AT_ONCE = 64;
/** The most extents that one transaction copies or moves, which takes about 10 ms. */
const EXTENTS_AT_ONCE = 4096;
/** The most bytes fetched by one query. */
const READ_STEP = 1024 * 1024;

/** Bytes, or the length of a hole. */
type Piece = Uint8Array | number;

const lengthOf = (piece: Piece): number => (typeof piece === "number" ? piece : piece.length);
const endOf = (extent: Extent): number => extent.start + extent.length;

function join(pieces: Piece[]): Uint8Array {
  if (pieces.length === 1) return pieces[0] as Uint8Array;
  const joined = new Uint8Array(pieces.reduce<number>((sum, piece) => sum + lengthOf(piece), 0));
  let at = 0;
  for (const piece of pieces) {
    if (typeof piece !== "number") joined.set(piece, at);
    at += lengthOf(piece);
  }
  return joined;
}

/** A content, as an entry of the list of unlinked data. */
export function unlinkedContent(id: number, bottle = 0): UnlinkedItem {
  return { kind: CONTENT, id, bottle, billed: 0 };
}

/** Files' bytes: reads and edits, in terms of extents. The caller keeps each content's size. */
export class Contents {
  readonly #extents: Extents;
  readonly #unlinked: Unlinked;
  readonly #ids: Ids;

  constructor(extents: Extents, unlinked: Unlinked, ids: Ids) {
    this.#extents = extents;
    this.#unlinked = unlinked;
    this.#ids = ids;
  }

  /** Fills `into` from a range that lies inside the content. Returns the length of the longest chunk that it loaded. */
  read(content: number, at: number, into: Uint8Array): number {
    let longest = 0;
    for (let from = at, end = at + into.length; from < end; from += READ_STEP) {
      const to = Math.min(from + READ_STEP, end);
      this.#extents.load(content, from, to, (extent, data) => {
        const first = Math.max(extent.start, from);
        const last = Math.min(endOf(extent), to);
        if (data) into.set(data.subarray(first - extent.start, last - extent.start), first - at);
        else into.fill(0, first - at, last - at);
        longest = Math.max(longest, data?.length ?? 0);
      });
    }
    return longest;
  }

  /** Part of an extent, by offsets in the file. */
  #slice(content: number, extent: Extent, from: number, to: number): Piece {
    return this.#extents.bytes(content, extent)?.subarray(from - extent.start, to - extent.start) ?? to - from;
  }

  /** Writes into a content of `size` bytes, in chunks of at most `chunkSize`. A gap before `at` becomes a hole. */
  write(content: number, size: number, at: number, bytes: Uint8Array, chunkSize: number = CHUNK_SIZE): void {
    if (bytes.length === 0) return;
    const isInside = at + bytes.length <= size;
    if (isInside && this.#overwrite(content, at, bytes, chunkSize)) return;
    this.#replace(content, size, at, bytes, chunkSize);
  }

  /** Changes the chunks where they lie. Returns false, having done nothing, if one is a hole, shared or too long. */
  #overwrite(content: number, at: number, bytes: Uint8Array, chunkSize: number): boolean {
    const end = at + bytes.length;
    const extents = this.#extents.covering(content, at, end);
    if (!extents.every((extent) => extent.length <= chunkSize && this.#extents.ownsChunk(extent))) return false;
    for (const extent of extents) {
      const from = Math.max(extent.start, at);
      const part = bytes.subarray(from - at, endOf(extent) - at);
      const data = part.length === extent.length ? part : this.#extents.bytes(content, extent)!;
      if (data !== part) data.set(part, from - extent.start);
      this.#extents.overwrite(content, extent, data, part.length);
    }
    return true;
  }

  /** Puts new extents in the place of those that a write touches. */
  #replace(content: number, size: number, at: number, bytes: Uint8Array, chunkSize: number): void {
    const end = at + bytes.length;
    const gap = Math.max(0, at - size);
    // One byte more on each side, to meet the neighbours.
    const old = size === 0 ? [] : this.#extents.covering(content, Math.max(0, at - gap - 1), Math.min(end + 1, size));
    if (old.length && endOf(old[0]) <= at && (old[0].length >= SMALL || gap >= SMALL)) old.shift();
    if (old.length && old.at(-1)!.start >= end && old.at(-1)!.length >= SMALL) old.pop();

    const first = old[0];
    const last = old.at(-1);
    const before: Piece[] = [];
    const after: Piece[] = [];
    if (first && first.start < at) before.push(this.#slice(content, first, first.start, at - gap));
    if (gap) before.push(gap);
    if (last && endOf(last) > end) after.push(this.#slice(content, last, end, endOf(last)));
    this.#extents.delete(content, old);

    let start = at - before.reduce<number>((sum, piece) => sum + lengthOf(piece), 0);
    const middle: Piece[] = [bytes];
    while (before.length && lengthOf(before.at(-1)!) < SMALL) middle.unshift(before.pop()!);
    if (after.length && lengthOf(after[0]) < SMALL) middle.push(after.pop()!);
    for (const piece of [...before, join(middle), ...after]) {
      this.#extents.add(content, start, piece, chunkSize);
      start += lengthOf(piece);
    }
  }

  /** Makes an extent start at `at`, if that lies inside the content. */
  split(content: number, size: number, at: number): void {
    if (at <= 0 || at >= size) return;
    const [extent] = this.#extents.covering(content, at, at + 1);
    if (extent.start === at) return;
    const head = this.#slice(content, extent, extent.start, at);
    const tail = this.#slice(content, extent, at, endOf(extent));
    this.#extents.delete(content, [extent]);
    this.#extents.add(content, extent.start, head);
    this.#extents.add(content, at, tail);
  }

  /** Takes out the extents that start in [from, to). */
  #cut(content: number, from: number, to: number): void {
    if (this.#extents.deleteRange(content, from, to, FREE_AT_ONCE) < FREE_AT_ONCE) return;
    const scrap = this.#ids.next();
    this.#extents.transfer(content, scrap, from, to);
    this.#unlinked.discard(unlinkedContent(scrap));
  }

  /** Shortens a content, or lengthens it with a hole. */
  resize(content: number, size: number, newSize: number): void {
    if (newSize < size) {
      this.split(content, size, newSize);
      this.#cut(content, newSize, size);
    } else if (newSize > size) {
      const last = size > 0 ? this.#extents.covering(content, size - 1, size)[0] : undefined;
      const start = last && last.chunk === null && !this.#extents.bytes(content, last) ? last.start : size;
      if (start < size) this.#extents.delete(content, [last!]);
      this.#extents.add(content, start, newSize - start);
    }
  }

  /** Moves the bytes from `at` to the end of `source` to the same offsets in `target`, without copying them. */
  graft(source: number, sourceSize: number, at: number, target: number, targetSize: number): void {
    if (at > targetSize) this.resize(target, targetSize, at);
    this.split(source, sourceSize, at);
    this.split(target, targetSize, at);
    this.split(target, targetSize, sourceSize);
    this.#cut(target, at, sourceSize);
    this.#extents.transfer(source, target, at, sourceSize);
  }

  /** Whether a range has too many extents for one transaction to copy, graft or cut. */
  isLong(content: number, from: number, to: number): boolean {
    // Short extents are merged with their neighbours, so a short range cannot have many.
    if (to - from < EXTENTS_AT_ONCE * SMALL / 4) return false;
    return this.#extents.startAfter(content, from, to, EXTENTS_AT_ONCE) !== undefined;
  }

  /** A new content with the same bytes. It costs a row per chunk, and no bytes until either side is written. */
  copy(source: number): number {
    const target = this.#ids.next();
    this.#extents.share(source, target, 0, Number.MAX_SAFE_INTEGER);
    return target;
  }

  /**
   * Extends `target`, which ends at `from`, with the bytes that `source` has from there towards `to`. Whole extents are
   * shared. Returns how far it got, which for a long range is short of `to`.
   */
  shareSome(source: number, target: number, from: number, to: number): number {
    const [first] = this.#extents.covering(source, from, from + 1);
    if (first.start < from || endOf(first) > to) {
      const end = Math.min(endOf(first), to);
      this.#extents.add(target, from, this.#slice(source, first, from, end));
      return end;
    }
    const [last] = this.#extents.covering(source, to - 1, to);
    const endOfWhole = endOf(last) > to ? last.start : to;
    const end = this.#extents.startAfter(source, from, endOfWhole, EXTENTS_AT_ONCE / 2) ?? endOfWhole;
    this.#extents.share(source, target, from, end);
    return end;
  }

  /** Frees some of the extents that start at `from` or later. Returns whether none of those is left. */
  freeSome(content: number, from = 0): boolean {
    return this.#extents.deleteRange(content, from, Number.MAX_SAFE_INTEGER, FREE_AT_ONCE) < FREE_AT_ONCE;
  }

  /** Frees a content that nothing refers to any more, or leaves the rest of it for the collector. */
  free(content: number): void {
    if (!this.freeSome(content)) this.#unlinked.discard(unlinkedContent(content));
  }
}
