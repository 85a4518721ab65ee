// A database's value in transit: as the store keeps it, with its Blobs still to be read.
import type { HostDescription } from "../../api/indexeddb/mod.ts";
import { deserialize, writeValue } from "../../values/mod.ts";
import type { Chunks } from "../item.ts";

export type { HostDescription };

/** Stands in a value for a Blob, a File, a CryptoKey or a handle. */
export class Host {
  readonly description: HostDescription;
  /** The bytes of a Blob or a File, which must be as many as its description says. */
  readonly body: () => Chunks;

  constructor(description: HostDescription, body: () => Chunks = () => []) {
    this.description = description;
    this.body = body;
  }
}

/** The bytes of a value, and the objects in it that are more than data. */
export interface PackedValue {
  readonly bytes: Uint8Array<ArrayBuffer>;
  /** Their bodies are read in this order, each to its end. */
  readonly hosts: readonly Host[];
}

/** Packs a value that has nothing but data and `Host`s in it. */
export function packValue(value: unknown): PackedValue {
  const { bytes, hosts } = writeValue(value, "storage", (object) => object instanceof Host);
  return { bytes, hosts: hosts as Host[] };
}

/** The value again, with its `Host`s. */
export function unpackValue({ bytes, hosts }: PackedValue): unknown {
  return deserialize(bytes, hosts);
}

/** How many bytes a host's body has. */
export function sizeOf({ description }: Host): number {
  return "size" in description ? description.size : 0;
}
