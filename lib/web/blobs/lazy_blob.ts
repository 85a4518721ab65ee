// Blobs and Files that read from the store only when they are asked to.
import { native, quote, yieldIfDue } from "../../base/mod.ts";
import { BATCH_BYTES } from "../../files/mod.ts";
import { toClamped } from "../idl/idl.ts";
import { ownRealm } from "../realm.ts";
import { type FileRange, readRange, streamRange } from "./file_stream.ts";

/** The most that is loaded into memory for a runtime that reaches past a Blob's methods. */
const MAX_LOADED_BYTES = 1024 ** 3;

const ranges = new WeakMap<Blob, FileRange>();

/** The stored range behind a lazy Blob or File. */
export function rangeOf(blob: Blob): FileRange | undefined {
  return ranges.get(blob);
}

function assertFits(range: FileRange, limit: number): void {
  if (range.end - range.start <= limit) return;
  const message = `${quote(range.name)} is too large to hold in memory: use its stream() or slice()`;
  throw new DOMException(message, "NotReadableError");
}

/** An ordinary Blob with the range's bytes. */
function loadBlob(range: FileRange): Blob {
  assertFits(range, MAX_LOADED_BYTES);
  const parts: Blob[] = [];
  for (let at = range.start; at < range.end; at += BATCH_BYTES) {
    const piece = new Uint8Array(Math.min(BATCH_BYTES, range.end - at));
    readRange(range, at, piece);
    parts.push(new Blob([piece]));
  }
  return new Blob(parts);
}

async function loadBytes(range: FileRange): Promise<Uint8Array<ArrayBuffer>> {
  assertFits(range, 4 * MAX_LOADED_BYTES);
  const bytes = new Uint8Array(range.end - range.start);
  let done = 0;
  do {
    readRange(range, range.start + done, bytes.subarray(done, done + BATCH_BYTES));
    done += BATCH_BYTES;
    await yieldIfDue();
  } while (done < bytes.length);
  return bytes;
}

let fields: { size: symbol; data: symbol } | null | undefined;

/** The symbols under which Deno and Node keep a Blob's size and data; null in a runtime that does it otherwise. */
function blobFields(): { size: symbol; data: symbol } | null {
  if (fields !== undefined) return fields;
  const symbols = Object.getOwnPropertySymbols(new Blob([]));
  const find = (pattern: RegExp) => symbols.find((symbol) => pattern.test(symbol.description ?? ""));
  const size = find(/^(Size|kLength)$/);
  const data = find(/^(Parts|kHandle)$/);
  fields = size && data ? { size, data } : null;
  return fields;
}

function sliceOf(range: FileRange, start: unknown = 0, end: unknown = Infinity): FileRange {
  const size = range.end - range.start;
  const clamp = (value: unknown) => {
    const offset = toClamped(value);
    return range.start + (offset < 0 ? Math.max(0, size + offset) : Math.min(offset, size));
  };
  return { ...range, start: clamp(start), end: Math.max(clamp(start), clamp(end)) };
}

/** Gives a Blob methods that read `range`: all of them, or those that it lacks. */
function defineReaders(blob: Blob, range: FileRange, which: "all" | "missing"): void {
  const bytes = () => ownRealm.answer(loadBytes(range));
  const methods = {
    slice: (start?: number, end?: number, type = "") =>
      lazyBlob((parts) => new Blob(parts, { type }), sliceOf(range, start, end)),
    stream: () => streamRange(range),
    bytes,
    arrayBuffer: async () => (await bytes()).buffer,
    text: async () => new native.TextDecoder().decode(await bytes()),
  };
  const isIncomplete = !("stream" in blob);
  for (const [name, value] of Object.entries(methods)) {
    // The slices of a Blob that lacks methods would lack them too.
    const isWanted = which === "all" || !(name in blob) || (name === "slice" && isIncomplete);
    if (isWanted) Object.defineProperty(blob, name, { value, writable: true, configurable: true });
  }
}

/** Makes a Blob or a File of the caller's realm from some parts. */
export type MakeBlob<T extends Blob> = (parts: (Blob | Uint8Array<ArrayBuffer>)[]) => T;

/** A Blob or File that holds its bytes. Under jsdom it gets the methods that jsdom's own lack. */
export function heldBlob<T extends Blob>(make: MakeBlob<T>, bytes: Uint8Array<ArrayBuffer>): T {
  const blob = make([bytes]);
  if (blobFields()) return blob;
  const read = (at: number, into: Uint8Array) => into.set(bytes.subarray(at, at + into.length));
  defineReaders(blob, { name: "Blob", read, start: 0, end: bytes.length }, "missing");
  return blob;
}

/**
 * A Blob or File that reads `range` from the store when it is asked to.
 *
 * `new Blob([it])`, FormData and structuredClone ignore a Blob's methods and read its hidden fields, which would
 * silently give no bytes. So those fields become getters that load the real bytes, or throw. A DOM's Blob has no such
 * fields, and is given its bytes at once.
 */
export function lazyBlob<T extends Blob>(make: MakeBlob<T>, range: FileRange): T {
  const hidden = blobFields();
  const blob = make(hidden ? [] : [loadBlob(range)]);
  defineReaders(blob, range, "all");
  ranges.set(blob, range);
  if (!hidden) return blob;
  let loaded: Blob | undefined;
  // Node's own getters look at the hidden data to see that this is a Blob, which would load it.
  const { type } = blob;
  return Object.defineProperties(blob, {
    size: { get: () => range.end - range.start, configurable: true },
    type: { get: () => type, configurable: true },
    [Symbol.for("nodejs.util.inspect.custom")]: { value: () => `Blob { size: ${blob.size}, type: ${quote(type)} }` },
    [hidden.size]: { value: range.end - range.start },
    [hidden.data]: {
      enumerable: false,
      get: () => {
        loaded ??= loadBlob(range);
        return Reflect.get(loaded, hidden.data);
      },
    },
  });
}
