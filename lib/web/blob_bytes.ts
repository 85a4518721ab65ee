// A Blob's bytes, now or later.
import { deadlineIn, runtime } from "../base/mod.ts";
import { readRange } from "./file_stream.ts";
import { toBytes } from "./idl.ts";
import { rangeOf } from "./lazy_blob.ts";

const WINDOW_BYTES = 1024 * 1024;
const PATIENCE_MS = 60_000;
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

let helper: { worker: { postMessage(message: unknown): void }; shared: SharedArrayBuffer } | undefined;

function startHelper(): NonNullable<typeof helper> {
  const { Worker } = runtime.process().getBuiltinModule("node:worker_threads");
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
  const isOverdue = deadlineIn(PATIENCE_MS);
  while (Atomics.load(state, 0) === WAITING && !isOverdue()) Atomics.wait(state, 0, WAITING, 1000);
  if (Atomics.load(state, 0) === DONE) return into.set(new Uint8Array(shared, 4, blob.size));
  helper = undefined;
  throw new DOMException("The Blob could not be read synchronously", "NotReadableError");
}

/** The bytes of one of jsdom's or happy-dom's Blobs, which keep them in a field. Undefined for any other. */
export function domBlobBytes(blob: Blob): Uint8Array | undefined {
  const field = Object.getOwnPropertySymbols(blob).find(({ description }) => /^(impl|buffer)$/.test(`${description}`));
  const inner = field && Reflect.get(blob, field);
  return inner && toBytes(inner._buffer ?? inner._bytes ?? inner);
}

/** A Blob's bytes, now. No runtime offers that, so a helper thread reads them while this one waits. */
export function readBlobSync(blob: Blob): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(blob.size);
  const range = rangeOf(blob);
  const held = range ? undefined : domBlobBytes(blob);
  if (range) readRange(range, range.start, bytes);
  if (held) bytes.set(held);
  for (let at = 0; !range && !held && at < blob.size; at += WINDOW_BYTES) {
    readWindow(blob.slice(at, at + WINDOW_BYTES), bytes.subarray(at));
  }
  return bytes;
}

/** A Blob's bytes. */
export async function readBlob(blob: Blob): Promise<Uint8Array<ArrayBuffer>> {
  return domBlobBytes(blob) ? readBlobSync(blob) : new Uint8Array(await blob.arrayBuffer());
}

/** A Blob as consecutive slices of at most `size` bytes, for reading one of any length in bounded memory. */
export function* slices(blob: Blob, size: number): Generator<Blob, void> {
  if (blob.size <= size) yield blob;
  else for (let at = 0; at < blob.size; at += size) yield blob.slice(at, at + size);
}
