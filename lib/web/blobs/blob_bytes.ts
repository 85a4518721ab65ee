// A Blob's bytes, now or later.
import { peekAtDomBlob } from "../../adapters/mod.ts";
import { deadlineIn, native, threads } from "../../base/mod.ts";
import { ownRealm } from "../realm.ts";
import { readRange } from "./file_stream.ts";
import { rangeOf } from "./lazy_blob.ts";

const WINDOW_BYTES = 1024 * 1024;
const TIMEOUT_MS = 60_000;
const WAITING = 0;
const DONE = 1;
const FAILED = 2;

const HELPER = `
process.getBuiltinModule("node:worker_threads").parentPort.on("message", async ({ blob, shared }) => {
  const state = new Int32Array(shared, 0, 1);
  try {
    new Uint8Array(shared, 4).set(new Uint8Array(await blob.arrayBuffer()));
    Atomics.store(state, 0, ${DONE});
  } catch {
    Atomics.store(state, 0, ${FAILED});
  }
  Atomics.notify(state, 0);
});`;

let helper:
  | { worker: { postMessage(message: unknown): void; terminate(): unknown }; shared: SharedArrayBuffer }
  | undefined;

function unreadable(message: string): DOMException {
  return new DOMException(message, "NotReadableError");
}

function startHelper(): NonNullable<typeof helper> {
  const { Worker } = threads();
  const worker = new Worker(HELPER, { eval: true, execArgv: [] });
  worker.unref();
  return { worker, shared: new SharedArrayBuffer(4 + WINDOW_BYTES) };
}

function readWindow(blob: Blob, into: Uint8Array): void {
  helper ??= startHelper();
  const { worker, shared } = helper;
  const state = new Int32Array(shared, 0, 1);
  Atomics.store(state, 0, WAITING);
  worker.postMessage({ blob, shared });
  // The notification for an earlier window can arrive late, so only the state counts.
  const isOverdue = deadlineIn(TIMEOUT_MS);
  while (Atomics.load(state, 0) === WAITING && !isOverdue()) Atomics.wait(state, 0, WAITING, 1000);
  if (Atomics.load(state, 0) === DONE) return into.set(new Uint8Array(shared, 4, blob.size));
  worker.terminate();
  helper = undefined;
  throw unreadable("The Blob could not be read synchronously");
}

/** Whether a Blob is one of the runtime's own, rather than a DOM's. */
export function isRuntimeBlob(blob: Blob): boolean {
  return blob instanceof native.Blob;
}

/** The bytes of a DOM's Blob, not copied, if they can be had at once. */
export function peekBytes(blob: Blob): Uint8Array | undefined {
  return isRuntimeBlob(blob) ? undefined : peekAtDomBlob(blob);
}

/**
 * A Blob's bytes, now. No runtime offers that, so a helper thread reads them while this one waits.
 *
 * @throws {DOMException} NotReadableError if that cannot be done.
 */
export function readBlobSync(blob: Blob): Uint8Array<ArrayBuffer> {
  const held = peekBytes(blob);
  if (held) return new Uint8Array(held);
  const range = rangeOf(blob);
  if (!range && !isRuntimeBlob(blob)) throw unreadable("This DOM's Blobs cannot be read synchronously");
  const bytes = new Uint8Array(blob.size);
  if (range) {
    readRange(range, range.start, bytes);
    return bytes;
  }
  for (let at = 0; at < blob.size; at += WINDOW_BYTES) {
    readWindow(blob.slice(at, at + WINDOW_BYTES), bytes.subarray(at));
  }
  return bytes;
}

/** The one way to a Blob's bytes that every DOM has. */
function readWithFileReader(blob: Blob): Promise<ArrayBuffer> {
  const { FileReader } = ownRealm.global;
  if (!ownRealm.dom || !FileReader) return Promise.reject(unreadable("The Blob is of no DOM that can read it"));
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result as ArrayBuffer);
    reader.onerror = () => reject(unreadable(`The Blob could not be read: ${reader.error?.message}`));
    reader.readAsArrayBuffer(blob);
  });
}

/**
 * A Blob's bytes.
 *
 * @throws {DOMException} NotReadableError if they cannot be read.
 */
export async function readBlob(blob: Blob): Promise<Uint8Array<ArrayBuffer>> {
  const held = peekBytes(blob);
  if (held) return new Uint8Array(held);
  return new Uint8Array(await (typeof blob.arrayBuffer === "function" ? blob.arrayBuffer() : readWithFileReader(blob)));
}

/** A Blob as consecutive slices of at most `size` bytes, for reading one of any length in bounded memory. */
export function* slices(blob: Blob, size: number): Generator<Blob, void> {
  if (blob.size <= size) yield blob;
  else for (let at = 0; at < blob.size; at += size) yield blob.slice(at, at + size);
}
