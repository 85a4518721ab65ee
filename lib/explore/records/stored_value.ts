// A record's value in memory, with a stand-in for each Blob, key and handle, and the way back into a record.
import type { HostDescription } from "../../api/indexeddb/mod.ts";
import { type Job, step } from "../../base/mod.ts";
import { partsOf, type Snapshot, standInFor } from "../../databases/mod.ts";
import type { LooseRecord, RecordBottle } from "../../records/mod.ts";
import { deserialize, writeValue } from "../../values/mod.ts";
import { HttpError } from "../../webdav/mod.ts";

export class StandIn {
  readonly description: HostDescription;
  /** Its place among those of its record. */
  readonly number: number;
  /** Which bytes of the record's long part are its own. */
  readonly start: number;
  readonly size: number;

  constructor(description: HostDescription, number: number, start: number) {
    this.description = description;
    this.number = number;
    this.start = start;
    this.size = "size" in description ? description.size : 0;
  }
}

export function readValue(bottle: RecordBottle, record: LooseRecord): { value: unknown; standIns: StandIn[] } {
  const { bytes, hosts } = partsOf(bottle, record);
  let at = bytes.length;
  const standIns = hosts.map((host, number) => {
    const standIn = new StandIn(host as HostDescription, number, at);
    at += standIn.size;
    return standIn;
  });
  try {
    return { value: deserialize(bytes, standIns), standIns };
  } catch (error) {
    // It has a type that this runtime lacks.
    throw error instanceof DOMException ? new HttpError(422, error.message) : error;
  }
}

/** For storing a value that has been read from `record`, which must stay as it is until then. */
export function snapshotOf(value: unknown, bottle: RecordBottle, record: LooseRecord): Snapshot {
  const { bytes, hosts } = writeValue(value, "storage", (object) => object instanceof StandIn);
  const standIns = hosts as StandIn[];
  function* readBlobs(pieceSize: number): Generator<Job<Uint8Array>> {
    for (const { start, size } of standIns) {
      for (let at = 0; at < size; at += pieceSize) {
        yield step(() => {
          const piece = new Uint8Array(Math.min(pieceSize, size - at));
          bottle.read(record, start + at, piece);
          return piece;
        });
      }
    }
  }
  const descriptions = standIns.map(({ description }) => description);
  return { bytes, hosts: descriptions.map(standInFor), descriptions, outline: undefined, readBlobs };
}
