// The objects in a value that are more than data: Blobs, Files, CryptoKeys and file system handles.

import { type Job, native, runtime, step } from "../../base/mod.ts";
import { type LooseRecord, type RecordBottle, withLastingParts } from "../../records/mod.ts";
import { dataCloneError } from "../../web/clone/mod.ts";
import { heldBlob, isBlob, lazyBlob, type MakeBlob, MAX_HELD_BYTES, tagOf } from "../../web/mod.ts";

/** A CryptoKey, for which Node's types have no global name. */
type Key = Awaited<ReturnType<typeof crypto.subtle.deriveKey>>;

/** How a stored value describes one of them. The bytes of its Blobs follow each other in its long part. */
export type HostDescription =
  | { is: "Blob"; size: number; type: string }
  | { is: "File"; size: number; type: string; name: string; lastModified: number }
  | { is: "CryptoKey"; data: string } & Pick<Key, "type" | "algorithm" | "extractable" | "usages">
  | { is: "handle"; place: object };

/** How file system handles are stored. A factory is handed this, so that one with no files beside it loads none of OPFS. */
export interface StoredHandles {
  /** What a handle names, as plain data. Undefined unless it is of the bottle's origin. */
  placeOf(handle: object, bottle: RecordBottle): object | undefined;
  handleAt(place: object, bottle: RecordBottle): object;
}

/** The forms in which a key's bytes are stored. */
const KEY_FORMATS = { secret: "raw", public: "spki", private: "pkcs8" } as const;

/** A key that cannot be extracted can still be stored. Node's crypto module is the one way to its bytes. */
function describeKey(key: CryptoKey): HostDescription {
  const { type, extractable, usages } = key;
  const { name, hash, namedCurve, length } = key.algorithm as Algorithm & Record<string, unknown>;
  const algorithm = { name, hash, namedCurve, length };
  try {
    const inner = runtime.builtin("node:crypto").KeyObject.from(key as never);
    const bytes = type === "secret" ? inner.export() : inner.export({ format: "der", type: KEY_FORMATS[type] });
    return { is: "CryptoKey", type, data: bytes.toString("base64"), algorithm, extractable, usages: [...usages] };
  } catch (error) {
    throw dataCloneError(`This runtime cannot store a key for ${name}: ${(error as Error).message}`);
  }
}

/** @throws {DOMException} DataCloneError for a handle of another origin. */
export function describeHost(host: object, bottle: RecordBottle, handles: StoredHandles | undefined): HostDescription {
  if (isBlob(host)) {
    const { size, type, name, lastModified } = host as File;
    return typeof name === "string" ? { is: "File", size, type, name, lastModified } : { is: "Blob", size, type };
  }
  if (tagOf(host) === "CryptoKey") return describeKey(host as CryptoKey);
  const place = handles?.placeOf(host, bottle);
  if (!place) throw dataCloneError("A handle of another origin or store cannot be stored");
  return { is: "handle", place };
}

function blobMaker(description: HostDescription & { is: "Blob" | "File" }): MakeBlob<Blob> {
  if (description.is === "File") return (parts) => new File(parts, description.name, description);
  return (parts) => new Blob(parts, description);
}

async function importKey({ type, data, algorithm, extractable, usages }: HostDescription & { is: "CryptoKey" }) {
  const bytes = native.Buffer.from(data, "base64");
  const importAs = (format: string) =>
    native.crypto.subtle.importKey(format as "raw", bytes, algorithm, extractable, usages);
  try {
    return await importAs(KEY_FORMATS[type]);
  } catch (error) {
    // Newer algorithms, such as ChaCha20-Poly1305, take the same bytes under another name.
    if (type === "secret") return await importAs("raw-secret");
    throw error;
  }
}

/** Makes the objects of a record again. Its Blobs begin at the offset `at`. */
export function* reviveHosts(
  descriptions: readonly HostDescription[],
  bottle: RecordBottle,
  record: LooseRecord,
  at: number,
  handles: StoredHandles | undefined,
): Job<object[]> {
  const keepPart = () => withLastingParts(bottle.volume, (keep) => keep(bottle, record));
  const read = record.size - at > MAX_HELD_BYTES ? yield* step(keepPart) : undefined;
  const hosts: object[] = [];
  for (const description of descriptions) {
    if (description.is === "CryptoKey") {
      hosts.push(yield* step(() => ({}), () => importKey(description).then((key): object => key)));
    } else if (description.is === "handle") {
      hosts.push(handles!.handleAt(description.place, bottle));
    } else if (read) {
      hosts.push(lazyBlob(blobMaker(description), { name: "Blob", read, start: at, end: at + description.size }));
      at += description.size;
    } else {
      const bytes = new Uint8Array(description.size);
      bottle.read(record, at, bytes);
      at += bytes.length;
      hosts.push(heldBlob(blobMaker(description), bytes));
    }
  }
  return hosts;
}
