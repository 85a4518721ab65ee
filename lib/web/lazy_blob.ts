// Blobs and Files that read from the store only when they are asked to.
import { quote, yieldIfDue } from "../base/mod.ts";
import { BATCH_BYTES } from "../files/mod.ts";
import { type FileRange, readRange, streamRange } from "./file_stream.ts";
import { toClamped } from "./idl.ts";

/** The most that is loaded into memory for a runtime that reaches past a Blob's methods. */
const MAX_LOADED_BYTES = 1024 ** 3;

const ranges = new WeakMap<Blob, FileRange>();

/** The stored range behind a lazy Blob or File. */
export function rangeOf(blob: Blob): FileRange | undefined {
  return ranges.get(blob);
}

function assertFits(range: FileRange, limit: number): void {
  if (range.end - range.start <= limit) return;
  const message = `${quote(range.file.name)} is too large to hold in memory: use its stream() or slice()`;
  throw new DOMException(message, "NotReadableError");
}

/** An ordinary Blob with the range's bytes. */
export function loadBlob(range: FileRange): Blob {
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
    readRange(range, range.start + done, bytes.subarray(done, done += BATCH_BYTES));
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
  return fields = size && data ? { size, data } : null;
}

/** Whether `makeLazy` can be used in this runtime. */
export function supportsLazyBlobs(): boolean {
  return blobFields() !== null;
}

function sliceOf(range: FileRange, start: unknown = 0, end: unknown = Infinity): FileRange {
  const size = range.end - range.start;
  const clamp = (value: unknown) => {
    const offset = toClamped(value);
    return range.start + (offset < 0 ? Math.max(0, size + offset) : Math.min(offset, size));
  };
  return { ...range, start: clamp(start), end: Math.max(clamp(start), clamp(end)) };
}

/**
 * Turns an empty Blob or File into one that reads `range` from the store when it is asked to.
 *
 * `new Blob([it])`, FormData and structuredClone ignore a Blob's methods and read its hidden fields, which would
 * silently give no bytes. So those fields become getters that load the real bytes, or throw.
 */
export function makeLazy<T extends Blob>(blob: T, range: FileRange): T {
  const { size, data } = blobFields()!;
  let loaded: Blob | undefined;
  const methods = {
    slice: (start?: number, end?: number, type = "") => makeLazy(new Blob([], { type }), sliceOf(range, start, end)),
    stream: () => streamRange(range),
    bytes: () => loadBytes(range),
    arrayBuffer: async () => (await loadBytes(range)).buffer,
    text: async () => new TextDecoder().decode(await loadBytes(range)),
  };
  for (const [name, value] of Object.entries(methods)) {
    Object.defineProperty(blob, name, { value, writable: true, configurable: true });
  }
  // Node's own getters look at the hidden data to see that this is a Blob, which would load it.
  const { type } = blob;
  Object.defineProperties(blob, {
    size: { get: () => range.end - range.start, configurable: true },
    type: { get: () => type, configurable: true },
    [Symbol.for("nodejs.util.inspect.custom")]: { value: () => `Blob { size: ${blob.size}, type: ${quote(type)} }` },
  });
  Object.defineProperty(blob, size, { value: range.end - range.start });
  Object.defineProperty(blob, data, { enumerable: false, get: () => Reflect.get(loaded ??= loadBlob(range), data) });
  ranges.set(blob, range);
  return blob;
}
