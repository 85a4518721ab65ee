import type { Extent, Extents } from "./extents.ts";
import type { Ids } from "./ids.ts";
import type { Loose } from "./loose.ts";

/** A neighbour shorter than this is merged into a write, so that tiny writes do not leave a row each. */
const SMALL = 4096;
/** The most extents that a change frees itself. The rest are left for the collector. */
const FREE_AT_ONCE = 64;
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

/** Files' bytes: reads and edits, in terms of extents. The caller keeps each content's size. */
export class Contents {
  readonly #extents: Extents;
  readonly #loose: Loose;
  readonly #ids: Ids;

  constructor(extents: Extents, loose: Loose, ids: Ids) {
    this.#extents = extents;
    this.#loose = loose;
    this.#ids = ids;
  }

  /** Fills `into` from a range that lies inside the content. */
  read(content: number, at: number, into: Uint8Array): void {
    for (let from = at, end = at + into.length; from < end; from += READ_STEP) {
      const to = Math.min(from + READ_STEP, end);
      this.#extents.load(content, from, to, (extent, data) => {
        const first = Math.max(extent.start, from);
        const last = Math.min(endOf(extent), to);
        if (data) into.set(data.subarray(first - extent.start, last - extent.start), first - at);
        else into.fill(0, first - at, last - at);
      });
    }
  }

  /** Part of an extent, by offsets in the file. */
  #slice(content: number, extent: Extent, from: number, to: number): Piece {
    return this.#extents.bytes(content, extent)?.subarray(from - extent.start, to - extent.start) ?? to - from;
  }

  /** Writes into a content of `size` bytes. A gap before `at` becomes a hole. */
  write(content: number, size: number, at: number, bytes: Uint8Array): void {
    if (bytes.length === 0) return;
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
    for (const extent of old) this.#extents.delete(content, extent);

    let start = at - before.reduce<number>((sum, piece) => sum + lengthOf(piece), 0);
    const middle: Piece[] = [bytes];
    while (before.length && lengthOf(before.at(-1)!) < SMALL) middle.unshift(before.pop()!);
    if (after.length && lengthOf(after[0]) < SMALL) middle.push(after.pop()!);
    for (const piece of [...before, join(middle), ...after]) {
      this.#extents.add(content, start, piece);
      start += lengthOf(piece);
    }
  }

  /** Makes an extent start at `at`, if that lies inside the content. */
  #split(content: number, size: number, at: number): void {
    if (at <= 0 || at >= size) return;
    const [extent] = this.#extents.covering(content, at, at + 1);
    if (extent.start === at) return;
    const head = this.#slice(content, extent, extent.start, at);
    const tail = this.#slice(content, extent, at, endOf(extent));
    this.#extents.delete(content, extent);
    this.#extents.add(content, extent.start, head);
    this.#extents.add(content, at, tail);
  }

  /** Takes out the extents that start in [from, to). */
  #cut(content: number, from: number, to: number): void {
    if (this.#extents.deleteRange(content, from, to, FREE_AT_ONCE) < FREE_AT_ONCE) return;
    const scrap = this.#ids.next();
    this.#extents.transfer(content, scrap, from, to);
    this.#loose.discard("content", scrap);
  }

  /** Shortens a content, or lengthens it with a hole. */
  resize(content: number, size: number, newSize: number): void {
    if (newSize < size) {
      this.#split(content, size, newSize);
      this.#cut(content, newSize, size);
    } else if (newSize > size) {
      const last = size > 0 ? this.#extents.covering(content, size - 1, size)[0] : undefined;
      const start = last && last.chunk === null && !this.#extents.bytes(content, last) ? last.start : size;
      if (start < size) this.#extents.delete(content, last!);
      this.#extents.add(content, start, newSize - start);
    }
  }

  /** Moves the bytes from `at` to the end of `source` to the same offsets in `target`, without copying them. */
  graft(source: number, sourceSize: number, at: number, target: number, targetSize: number): void {
    if (at > targetSize) this.resize(target, targetSize, at);
    this.#split(source, sourceSize, at);
    this.#split(target, targetSize, at);
    this.#split(target, targetSize, sourceSize);
    this.#cut(target, at, sourceSize);
    this.#extents.transfer(source, target, at, sourceSize);
  }

  /** A new content with the same bytes. It costs a row per chunk, and no bytes until either side is written. */
  copy(source: number): number {
    const target = this.#ids.next();
    this.#extents.share(source, target);
    return target;
  }

  /** Frees a content that nothing refers to any more, or leaves it for the collector. Returns the extents freed. */
  free(content: number, limit = FREE_AT_ONCE): number {
    const freed = this.#extents.deleteRange(content, 0, Number.MAX_SAFE_INTEGER, limit);
    if (freed === limit) this.#loose.discard("content", content);
    return freed;
  }
}
