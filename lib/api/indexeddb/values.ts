// A program's values on their way into a database, and out of it.

import { type Job, type MaybeJob, step } from "../../base/mod.ts";
import { outlineFrom, partsOf, type Snapshot } from "../../databases/mod.ts";
import type { LooseRecord, RecordBottle } from "../../records/mod.ts";
import { deserialize, serialize } from "../../web/clone/mod.ts";
import { isBlob, readBlob, readBlobSync, slices } from "../../web/mod.ts";
import { describeHost, type HostDescription, reviveHosts, type StoredHandles } from "./host_objects.ts";

const NONE: readonly never[] = [];

function* piecesOfBlobs(hosts: readonly object[], size: number): Generator<Job<Uint8Array>> {
  for (const blob of hosts.filter(isBlob)) {
    for (const piece of slices(blob, size)) yield step(() => readBlobSync(piece), () => readBlob(piece));
  }
}

/** The values of one connection. */
export class Values {
  readonly #bottle: RecordBottle;
  readonly #handles: StoredHandles | undefined;

  constructor(bottle: RecordBottle, handles: StoredHandles | undefined) {
    this.#bottle = bottle;
    this.#handles = handles;
  }

  /**
   * `keyNames` are the properties at which its store's key paths begin.
   *
   * @throws {DOMException} DataCloneError if it cannot be stored.
   */
  takeSnapshot(value: unknown, keyNames: readonly string[] | undefined): Snapshot {
    const serialized = serialize(value, "storage", { wanted: keyNames });
    const { bytes, hosts } = serialized;
    const outline = outlineFrom(serialized);
    if (hosts.length === 0) return { bytes, hosts: NONE, descriptions: NONE, outline };
    const descriptions = hosts.map((host) => describeHost(host, this.#bottle, this.#handles));
    return { bytes, hosts, descriptions, outline, readBlobs: (size) => piecesOfBlobs(hosts, size) };
  }

  /** A new value from a record. */
  read(record: LooseRecord): MaybeJob<unknown> {
    const { bytes, hosts } = partsOf(this.#bottle, record);
    if (hosts.length === 0) return { result: deserialize(bytes, NONE) };
    return this.#readWithHosts(record, bytes, hosts as HostDescription[]);
  }

  *#readWithHosts(record: LooseRecord, bytes: Uint8Array, hosts: HostDescription[]): Job<unknown> {
    return deserialize(bytes, yield* reviveHosts(hosts, this.#bottle, record, bytes.length, this.#handles));
  }
}
