// All that a bucket holds but its files, as it travels between a store and an archive, a profile or a browser.
import { Buffer } from "node:buffer";
import { printable } from "../../base/mod.ts";
import type { Bucket, Policies } from "../../buckets/mod.ts";
import type { IndexSchema, StoreSchema } from "../../databases/mod.ts";
import type { CacheEntry, StoredRegistration } from "../../records/mod.ts";
import { tagOf } from "../../values/mod.ts";
import type { Chunks, Remark } from "../item.ts";
import { type PackedValue, sizeOf } from "./packed_value.ts";

/** An object store, without its records. */
export interface StoreLayout extends Omit<StoreSchema, "slot" | "indexes"> {
  /** The last number that its key generator has given. Records with higher keys move it on. */
  readonly lastGenerated?: number;
  readonly indexes: readonly Omit<IndexSchema, "slot">[];
}

/** Begins a database, which replaces any of that name. */
export interface DatabaseItem {
  readonly kind: "database";
  readonly name: string;
  readonly version: number;
  readonly stores: readonly StoreLayout[];
}

/** A record of the database that began last. The entries of its indexes are made from its value. */
export interface ValueItem {
  readonly kind: "record";
  /** The name of its object store. */
  readonly store: string;
  /** As `toKey` gives it. */
  readonly key: string;
  readonly value: PackedValue;
}

/** An entry of the cache that began last. Entries come in the order in which `keys()` lists them. */
export interface ResponseItem {
  readonly kind: "response";
  readonly entry: CacheEntry;
  readonly size: number;
  body(): Chunks;
}

/** Bodies and Blobs can be read until the next item is asked for. */
export type RecordItem =
  | DatabaseItem
  | ValueItem
  | { readonly kind: "cache"; readonly name: string }
  | ResponseItem
  | { readonly kind: "localStorage" | "sharedStorage"; readonly key: string; readonly value: string }
  /** A value of the kind from `textKind` that `storage` names. */
  | { readonly kind: "text"; readonly storage: string; readonly key: string; readonly value: string }
  | { readonly kind: "registration"; readonly registration: Omit<StoredRegistration, "edition"> };

/** Items, and the bucket that they belong in. localStorage and Shared Storage count as the default bucket's. */
export interface RecordSource {
  readonly bucket: Bucket;
  /** For a bucket that has to be created. */
  readonly policies?: Policies;
  /** Whether a record that cannot be read or stored is named and left out, rather than failing the import. */
  readonly isSalvage?: boolean;
  readonly records: AsyncIterable<RecordItem | Remark> | Iterable<RecordItem | Remark>;
}

/** Whether an item only begins a database or a cache. */
export function isContainer({ kind }: RecordItem): boolean {
  return kind === "database" || kind === "cache";
}

/** About how many bytes an item has in memory. */
export function ownBytesOf(item: RecordItem): number {
  if (item.kind === "record") return item.value.bytes.length;
  return "value" in item ? item.key.length + item.value.length : 0;
}

/** How many bytes its Blobs or its body have. */
export function bodyBytesOf(item: RecordItem): number {
  if (item.kind === "record") return item.value.hosts.reduce((sum, host) => sum + sizeOf(host), 0);
  return item.kind === "response" ? item.size : 0;
}

/** A record's key, for a message. Plain JSON would show bytes as {} and the infinities as null. */
export function describeKey(key: unknown): string {
  function spell(_name: string, part: unknown): unknown {
    if (tagOf(part) === "ArrayBuffer") return `0x${Buffer.from(part as ArrayBuffer).toString("hex")}`;
    return part === Infinity || part === -Infinity ? `${part}` : part;
  }
  return printable(JSON.stringify(key, spell));
}
