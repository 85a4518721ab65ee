// Values as records.
//
// A short value with nothing but data in it is its own record. Any other has a header for its record, as JSON, and its
// bytes and then those of its Blobs in the record's long part.

import { Fault, type Job, noteGarbage, step } from "../../base/mod.ts";
import { type LooseRecord, newRecord, type RecordBatch, type RecordBottle } from "../../records/mod.ts";
import { deserialize, serialize, type Serialized } from "../../web/clone/mod.ts";
import { isBlob, readBlob, readBlobSync, slices } from "../../web/mod.ts";
import { describeHost, type HostDescription, reviveHosts, standInFor } from "./host_objects.ts";

const MAX_INLINE_BYTES = 8 * 1024;
/** A long part up to this size waits for the commit in memory. A larger one is staged, in pieces of this size. */
const PIECE_BYTES = 1024 * 1024;

interface Header {
  /** Of the value's own bytes. */
  readonly length: number;
  readonly hosts: readonly HostDescription[];
}

/** A value as it was when a request was made. */
export interface Snapshot extends Pick<Serialized, "bytes" | "hosts"> {
  readonly descriptions: readonly HostDescription[];
}

/** @throws {DOMException} DataCloneError if it cannot be stored. */
export function takeSnapshot(value: unknown, bottle: RecordBottle): Snapshot {
  const { bytes, hosts } = serialize(value, "storage");
  return { bytes, hosts, descriptions: hosts.map((host) => describeHost(host, bottle)) };
}

export function cloneOf({ bytes, hosts }: Snapshot): unknown {
  return deserialize(bytes, hosts);
}

function* piecesOf({ bytes, hosts }: Snapshot): Generator<Uint8Array | Blob> {
  for (let at = 0; at < bytes.length; at += PIECE_BYTES) yield bytes.subarray(at, at + PIECE_BYTES);
  for (const blob of hosts.filter(isBlob)) yield* slices(blob, PIECE_BYTES);
}

function* bytesOf(piece: Uint8Array | Blob): Job<Uint8Array> {
  return isBlob(piece) ? yield* step(() => readBlobSync(piece), () => readBlob(piece)) : piece;
}

function* longRecord(batch: RecordBatch, key: string, snapshot: Snapshot, what: string): Job<LooseRecord> {
  const header: Header = { length: snapshot.bytes.length, hosts: snapshot.descriptions };
  const size = snapshot.hosts.filter(isBlob).reduce((sum, blob) => sum + blob.size, header.length);
  const attachment = size <= PIECE_BYTES ? new Uint8Array(size) : undefined;
  let staged: { content: number; size: number } | undefined;
  let at = 0;
  for (const piece of piecesOf(snapshot)) {
    const bytes = yield* bytesOf(piece);
    if (attachment) attachment.set(bytes, at);
    else staged = yield* step(() => batch.append(staged, bytes, what));
    at += bytes.length;
    noteGarbage(bytes.length);
  }
  return newRecord(key, JSON.stringify(header), attachment ?? staged);
}

/** The record for a value. `what` names its object store, for a message. */
export function* recordOf(batch: RecordBatch, key: string, snapshot: Snapshot, what: string): Job<LooseRecord> {
  const isShort = snapshot.hosts.length === 0 && snapshot.bytes.length <= MAX_INLINE_BYTES;
  return isShort ? newRecord(key, snapshot.bytes) : yield* longRecord(batch, key, snapshot, what);
}

function ownBytes(bottle: RecordBottle, record: LooseRecord, { length }: Header): Uint8Array {
  const bytes = new Uint8Array(length);
  bottle.read(record, 0, bytes);
  return bytes;
}

/** A new value from a record. */
export function* valueIn(bottle: RecordBottle, record: LooseRecord): Job<unknown> {
  if (typeof record.value !== "string") return deserialize(record.value!, []);
  const header: Header = JSON.parse(record.value);
  const bytes = ownBytes(bottle, record, header);
  return deserialize(bytes, yield* reviveHosts(header.hosts, bottle, record, header.length));
}

/** @throws {Fault} If the value has a Blob, a key or a handle in it. */
export function plainValueIn(bottle: RecordBottle, record: LooseRecord): unknown {
  const [host]: HostDescription[] = typeof record.value === "string" ? JSON.parse(record.value).hosts : [];
  if (host) throw new Fault("bad-input", `it has a ${host.is} in it`);
  return outlineOf(bottle, record);
}

/** The length of a record's value, without its Blobs. */
export function ownLengthOf({ value }: LooseRecord): number {
  return typeof value === "string" ? (JSON.parse(value) as Header).length : value!.length;
}

/** As much of a record's value as a key path can see. */
export function outlineOf(bottle: RecordBottle, record: LooseRecord): unknown {
  if (typeof record.value !== "string") return deserialize(record.value!, []);
  const header: Header = JSON.parse(record.value);
  return deserialize(ownBytes(bottle, record, header), header.hosts.map(standInFor));
}
