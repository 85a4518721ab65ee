// Reads a write-ahead log's frames as SQLite does when it recovers: https://sqlite.org/fileformat2.html#walformat

const HEADER_BYTES = 32;
const FRAME_HEADER_BYTES = 24;

/** The log's running checksum, which each frame continues. */
class Checksum {
  readonly #view: DataView;
  readonly #isLittleEndian: boolean;
  #first = 0;
  #second = 0;

  constructor(view: DataView) {
    this.#view = view;
    this.#isLittleEndian = view.getUint32(0) % 2 === 0;
  }

  add(start: number, length: number): void {
    for (let at = start; at < start + length; at += 8) {
      this.#first = (this.#first + this.#view.getUint32(at, this.#isLittleEndian) + this.#second) >>> 0;
      this.#second = (this.#second + this.#view.getUint32(at + 4, this.#isLittleEndian) + this.#first) >>> 0;
    }
  }

  isStoredAt(at: number): boolean {
    return this.#view.getUint32(at) === this.#first && this.#view.getUint32(at + 4) === this.#second;
  }
}

/** Whether SQLite would play more than `count` pages of a log. Torn frames, and all after them, do not count. */
export function commitsMorePagesThan(log: Uint8Array, count: number): boolean {
  if (log.length < HEADER_BYTES) return false;
  const view = new DataView(log.buffer, log.byteOffset, log.length);
  const checksum = new Checksum(view);
  checksum.add(0, 24);
  const pageBytes = view.getUint32(8);
  if (pageBytes === 0 || pageBytes % 512 !== 0 || !checksum.isStoredAt(24)) return false;
  const frameBytes = FRAME_HEADER_BYTES + pageBytes;
  for (let at = HEADER_BYTES, frames = 1; at + frameBytes <= log.length; at += frameBytes, frames++) {
    checksum.add(at, 8);
    checksum.add(at + FRAME_HEADER_BYTES, pageBytes);
    if (!checksum.isStoredAt(at + 16)) return false;
    const endsCommit = view.getUint32(at + 4) !== 0;
    if (endsCommit && frames > count) return true;
  }
  return false;
}
