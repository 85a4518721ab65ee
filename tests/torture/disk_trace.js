// What disk_recorder.c has recorded, and what a disk could hold if the power failed partway through that.

export const [WRITE, TRUNCATE, SYNC_BEGINS, SYNC_ENDS] = [0, 1, 2, 3];
export const [MAIN, LOG, ACKNOWLEDGEMENTS] = [0, 1, 2];
const HEADER_BYTES = 16;
const SECTOR_BYTES = 512;

/** The events of a trace, without a last one that was cut short. */
export function parseTrace(trace) {
  const events = [];
  for (let at = 0; at + HEADER_BYTES <= trace.length;) {
    const end = at + HEADER_BYTES + trace.readUInt32LE(at + 4);
    if (end > trace.length) break;
    events.push({
      kind: trace.readUInt16LE(at),
      file: trace.readUInt16LE(at + 2),
      at: Number(trace.readBigUInt64LE(at + 8)),
      bytes: trace.subarray(at + HEADER_BYTES, end),
    });
    at = end;
  }
  return events;
}

/** A file's bytes, in a buffer with room to grow. */
class Image {
  constructor(bytes) {
    this.buffer = Buffer.from(bytes);
    this.size = bytes.length;
  }

  get bytes() {
    return this.buffer.subarray(0, this.size);
  }

  apply({ kind, at, bytes }) {
    const size = kind === TRUNCATE ? at : Math.max(this.size, at + bytes.length);
    if (size > this.buffer.length) this.buffer = Buffer.concat([this.bytes], 2 * size);
    if (size < this.size) this.buffer.fill(0, size, this.size);
    this.buffer.set(bytes, at);
    this.size = size;
  }
}

/** A write, cut at the disk's sectors. */
function* sectorsOf({ kind, at, bytes }) {
  for (let done = 0; done < bytes.length;) {
    const length = SECTOR_BYTES - (at + done) % SECTOR_BYTES;
    yield { kind, at: at + done, bytes: bytes.subarray(done, done + length) };
    done += length;
  }
}

/** One file: what is surely on the disk, and the changes that may or may not be. */
export class FileOnDisk {
  #synced;
  #unsynced = [];
  #changes = 0;
  /** For each thread that is syncing, how many changes there had been when it began. */
  #syncs = new Map();

  constructor(bytes) {
    this.#synced = new Image(bytes);
  }

  follow(event) {
    if (event.kind === SYNC_BEGINS) {
      this.#syncs.set(event.at, this.#changes);
    } else if (event.kind === SYNC_ENDS) {
      const later = this.#changes - this.#syncs.get(event.at);
      for (const change of this.#unsynced.splice(0, this.#unsynced.length - later)) this.#synced.apply(change);
    } else {
      this.#unsynced.push(event);
      this.#changes++;
    }
  }

  /** The file after a power failure now. Of its unsynced changes some are lost, some torn, and some out of order. */
  afterFailure(random) {
    const image = new Image(this.#synced.bytes);
    const lostInThousand = [0, 1, 10, 100, 500, 1000][random(6)];
    const late = [];
    for (const change of this.#unsynced) {
      const fate = random(1000) >= lostInThousand ? "whole" : ["lost", "lost", "torn", "late"][random(4)];
      if (fate === "whole") image.apply(change);
      if (fate === "late") late.splice(random(late.length + 1), 0, change);
      if (fate === "torn") [...sectorsOf(change)].filter(() => random(2)).forEach((sector) => image.apply(sector));
    }
    for (const change of late) image.apply(change);
    return image.bytes;
  }
}
