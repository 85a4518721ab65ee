// A clone that travels to another thread, in a form that the runtime can post.

import { deserialize } from "../../values/mod.ts";
import { native, runtime } from "../../base/mod.ts";
import { isBlob, isRuntimeBlob, ownRealm, peekBytes, readBlob, readBlobSync } from "../mod.ts";
import { hostTypeOf, serialize } from "./host_types.ts";
import { type BlobFacts, cloneByRuntime, factsOf, makeBlob, naturalize } from "./hosts.ts";

/** The runtimes walk a value by recursion, and give up somewhere past this depth. */
const MAX_PLAIN_DEPTH = 1000;

/** Turns handles into data and back. Only an origin's own handles can be received. */
export interface HandleCarrier {
  describe(handle: object): unknown;
  revive(description: unknown): object | undefined;
}

type PackedHost =
  | { is: "Blob"; content: Blob | Uint8Array | undefined; facts: BlobFacts }
  | { is: "handle"; description: unknown }
  | { is: "runtime"; object: object };

/** A value in that form. */
export interface Parcel {
  readonly bytes: Uint8Array;
  readonly texts: readonly string[];
  readonly hosts: readonly PackedHost[];
}

/** A parcel that is about to be posted. */
export interface Packing {
  readonly parcel: Parcel;
  readonly transfer: readonly object[];
  /** Set while a DOM's Blob is still being read into the parcel. It rejects if that Blob cannot be read. */
  readonly reading: Promise<unknown> | undefined;
  /** The value for a receiver that knows nothing of parcels, unless the runtime would lose a part of it. */
  plain(): { value: unknown } | undefined;
  /** The same parcel, no longer affected by what the program does to its buffers. What it transfers is gone from here. */
  secured(): Packing;
}

/** The second argument of `postMessage`, in either of its forms. */
export function toTransferList(options: unknown): object[] {
  if (options === undefined || options === null) return [];
  if (typeof options !== "object") throw new TypeError("The second argument must be a list to transfer, or options");
  const isList = Symbol.iterator in options;
  return [...isList ? options as object[] : (options as StructuredSerializeOptions).transfer ?? []];
}

/** Before version 22, Node's clone of a File is a Blob. */
function runtimeKeepsFiles(): boolean {
  return ownRealm.adapter.name === "Deno" || parseInt(runtime.process().versions.node) >= 22;
}

function plainHost(host: PackedHost): object | undefined {
  if (host.is === "runtime") return host.object;
  if (host.is === "handle" || !host.content) return undefined;
  const { content, facts: { type, name, lastModified } } = host;
  if (name === undefined) return new native.Blob([content as BlobPart], { type });
  return runtimeKeepsFiles() ? new native.File([content as BlobPart], name, { type, lastModified }) : undefined;
}

/** `unread` has the Blobs that cannot be read at once, by their place among the hosts. */
function packingOf(
  parcel: Parcel,
  transfer: readonly object[],
  depth: number,
  unread: Map<number, Promise<Uint8Array>>,
): Packing {
  const fill = async ([index, bytes]: [number, Promise<Uint8Array>]) =>
    Object.assign(parcel.hosts[index], { content: await bytes });
  return {
    parcel,
    transfer,
    reading: unread.size > 0 ? Promise.all([...unread].map(fill)) : undefined,
    plain() {
      const hosts = parcel.hosts.map(plainHost);
      if (depth > MAX_PLAIN_DEPTH || hosts.includes(undefined)) return undefined;
      return { value: deserialize(parcel.bytes, hosts as object[], parcel.texts) };
    },
    secured() {
      this.reading?.catch(() => {});
      const [copy, moved] = cloneByRuntime([parcel, transfer] as const, transfer);
      return packingOf(copy, moved, depth, unread);
    },
  };
}

/** @throws {DOMException} DataCloneError if the value cannot be cloned. */
export function pack(value: unknown, transfer: readonly object[], handles: HandleCarrier): Packing {
  const { bytes, hosts, texts, depth } = serialize(value, "message", {
    isPassedOn: (object) => transfer.includes(object),
  });
  const unread = new Map<number, Promise<Uint8Array>>();
  const packed = hosts.map((host, index): PackedHost => {
    const type = ArrayBuffer.isView(host) ? "runtime" : hostTypeOf(host);
    if (type === "handle") return { is: "handle", description: handles.describe(host) };
    if (!isBlob(host)) return { is: "runtime", object: host };
    // A Blob made of a stored one has its bytes, whatever the runtime does to clone it.
    const content = isRuntimeBlob(host) ? new native.Blob([host]) : peekBytes(host)?.slice();
    if (!content) unread.set(index, readBlob(host));
    return { is: "Blob", content, facts: factsOf(host) };
  });
  // The bytes lie in a buffer that other values share, all of which the runtime would copy.
  return packingOf({ bytes: bytes.slice(), texts: texts!, hosts: packed }, transfer, depth, unread);
}

/** The same parcel for several receivers. Node can hand one of its own Blobs to only one. */
export function withBytesForBlobs(parcel: Parcel): Parcel {
  const hosts = parcel.hosts.map((host) =>
    host.is === "Blob" && isBlob(host.content) ? { ...host, content: readBlobSync(host.content) } : host
  );
  return { ...parcel, hosts };
}

/** The same as bytes, for another process. Undefined if it has what only a runtime can carry, such as a key. */
export function encodeParcel(parcel: Parcel): Uint8Array | undefined {
  const isOnlyData = (host: PackedHost) => host.is !== "runtime" || ArrayBuffer.isView(host.object);
  if (!parcel.hosts.every(isOnlyData)) return undefined;
  try {
    return serialize(parcel, "storage").bytes.slice();
  } catch {
    // It has a view of shared memory.
    return undefined;
  }
}

/** The parcel again, unless its bytes are missing or damaged. */
export function decodeParcel(bytes: Uint8Array | undefined): Parcel | undefined {
  try {
    return bytes && deserialize(bytes, []) as Parcel;
  } catch {
    return undefined;
  }
}

function reviveHost(host: PackedHost, handles: HandleCarrier): object | undefined {
  if (host.is === "handle") return handles.revive(host.description);
  return host.is === "Blob" ? host.content && makeBlob(host.content, host.facts) : naturalize(host.object);
}

/** The value of a parcel that has arrived, made in this realm. Undefined if a part of it may not be received here. */
export function unpack({ bytes, texts, hosts }: Parcel, handles: HandleCarrier): { value: unknown } | undefined {
  const objects = hosts.map((host) => reviveHost(host, handles));
  return objects.includes(undefined) ? undefined : { value: deserialize(bytes, objects as object[], texts) };
}

/** A value that the runtime has delivered by itself, as this realm and its DOM would have made it. */
export function adoptValue(value: unknown): unknown {
  if (!ownRealm.isSandbox && ownRealm.classes.Blob === native.Blob) return value;
  const { bytes, hosts, texts } = serialize(value, "message", { isPassedOn: () => true });
  const objects = hosts.map((host) => (isBlob(host) ? makeBlob(host, factsOf(host)) : naturalize(host)));
  return deserialize(bytes, objects, texts);
}
