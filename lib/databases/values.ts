// Values as records.
//
// A short value with nothing but data in it is its own record. Any other has a header for its record, as JSON, and its
// bytes and then those of its Blobs in the record's long part.

import { type Job, noteGarbage, step } from "../base/mod.ts";
import {
  type LooseRecord,
  newRecord,
  type RecordBatch,
  type RecordBottle,
  type StagedContent,
} from "../records/mod.ts";
import { defineOwn, deserialize, type Serialized, withProperty, writeValue } from "../values/mod.ts";
import { inject } from "./key_path.ts";

const MAX_INLINE_BYTES = 8 * 1024;
/** A long part up to this size waits for the commit in memory. A larger one is staged, in pieces of this size. */
const PIECE_BYTES = 1024 * 1024;

/** What a stored value says of an object in it that is more than data. The door adds what it needs to make it again. */
export interface HostFacts {
  /** Such as "Blob" or "CryptoKey". */
  readonly is: string;
  /** How many bytes of the long part are its own, if it has any. */
  readonly size?: number;
}

/** What reads the long parts of records. */
type LongParts = Pick<RecordBottle, "read">;

interface Header {
  /** Of the value's own bytes. */
  readonly length: number;
  readonly hosts: readonly HostFacts[];
}

/** A value as it was when a request was made. */
export interface Snapshot extends Pick<Serialized, "bytes" | "hosts"> {
  /** A plain object with just the properties at which its store's key paths begin, if the writer could tell those. */
  readonly outline: object | undefined;
  readonly descriptions: readonly HostFacts[];
  /** Reads the bytes of its Blobs, one after the other, in pieces of up to `size`. Undefined if it has none. */
  readonly readBlobs?: (size: number) => Iterable<Job<Uint8Array>>;
}

/** What a snapshot has for its `outline`. Only a field that is an object has to be read back from the bytes. */
export function outlineFrom({ bytes, hosts, fields }: Serialized): object | undefined {
  if (!fields) return undefined;
  const outline = {};
  for (const { name, value, at } of fields) {
    defineOwn(outline, name, typeof value === "object" ? deserialize(bytes.subarray(at), hosts) : value);
  }
  return outline;
}

/** As much of a snapshot's value as its store's key paths lead to. */
export function keyedPartOf({ bytes, hosts, outline }: Snapshot): unknown {
  return outline ?? deserialize(bytes, hosts);
}

/** The snapshot with a generated key at a path where its value has nothing. */
export function withKeyAt(snapshot: Snapshot, keyPath: string, key: number): Snapshot {
  if (snapshot.outline && !keyPath.includes(".")) {
    const outline = { ...snapshot.outline, [keyPath]: key };
    return { ...snapshot, bytes: withProperty(snapshot.bytes, keyPath, key), outline };
  }
  const clone = deserialize(snapshot.bytes, snapshot.hosts);
  inject(clone, keyPath, key);
  const { bytes } = writeValue(clone, "storage", (object) => snapshot.hosts.includes(object));
  return { ...snapshot, bytes, outline: undefined };
}

/** The record for a value that is not short. `what` names its object store, for a message. */
export function* longRecord(batch: RecordBatch, key: string, snapshot: Snapshot, what: string): Job<LooseRecord> {
  const header: Header = { length: snapshot.bytes.length, hosts: snapshot.descriptions };
  const size = header.hosts.reduce((sum, host) => sum + (host.size ?? 0), header.length);
  const attachment = size <= PIECE_BYTES ? new Uint8Array(size) : undefined;
  let staged: StagedContent | undefined;
  let at = 0;
  function* add(bytes: Uint8Array): Job<void> {
    if (attachment) attachment.set(bytes, at);
    else staged = yield* step(() => batch.append(staged, bytes, what));
    at += bytes.length;
    noteGarbage(bytes.length);
  }
  while (at < header.length) yield* add(snapshot.bytes.subarray(at, at + PIECE_BYTES));
  for (const piece of snapshot.readBlobs?.(PIECE_BYTES) ?? []) yield* add(yield* piece);
  return newRecord(key, JSON.stringify(header), attachment ?? staged);
}

/** Whether a value is its own record. */
export function isShort({ hosts, bytes }: Snapshot): boolean {
  return hosts.length === 0 && bytes.length <= MAX_INLINE_BYTES;
}

/** A record's value apart from its Blobs, whose bytes follow these in the long part. */
export function partsOf(bottle: LongParts, record: LooseRecord): { bytes: Uint8Array; hosts: readonly HostFacts[] } {
  if (typeof record.value !== "string") return { bytes: record.value!, hosts: [] };
  const { length, hosts }: Header = JSON.parse(record.value);
  const bytes = new Uint8Array(length);
  bottle.read(record, 0, bytes);
  return { bytes, hosts };
}

/** The length of a record's value, without its Blobs. */
export function ownLengthOf({ value }: LooseRecord): number {
  return typeof value === "string" ? (JSON.parse(value) as Header).length : value!.length;
}

/** Has what a key path can see of an object, and nothing else. */
export function standInFor(description: HostFacts): object {
  const { is: _is, ...visible } = description;
  return "size" in description ? visible : {};
}

/** As much of a record's value as a key path can see. */
export function outlineOf(bottle: LongParts, record: LooseRecord): unknown {
  const { bytes, hosts } = partsOf(bottle, record);
  return deserialize(bytes, hosts.map(standInFor));
}
