// Streaming makes buffers far faster than it makes objects, so the garbage collector, left alone, runs too seldom.

const NUDGE_EVERY = 8 * 1024 * 1024;
/** More than the 64 MiB of new buffers after which V8 starts a full collection. */
const NUDGE_BYTES = 96 * 1024 * 1024;

let garbage = 0;

/** Frees a large buffer of our own now, where the runtime can, so that the next one reuses its memory. */
export function dispose(bytes: Uint8Array): void {
  const buffer = bytes.buffer as { byteLength: number; transfer?(length: number): unknown };
  if (bytes.length >= 16 * 1024 && bytes.length === buffer.byteLength) buffer.transfer?.(0);
}

/**
 * Notes bytes that the caller will soon have dropped, such as a Blob's, which Deno keeps where V8 does not count them.
 * Now and then it asks for a collection in the only way open to a library: by allocating a buffer that V8 does count.
 * That one is never touched, so it takes no real memory.
 */
export function noteGarbage(bytes: number): void {
  if ((garbage += bytes) < NUDGE_EVERY) return;
  garbage = 0;
  try {
    new ArrayBuffer(NUDGE_BYTES);
  } catch {
    // Under a limit on address space, the collector is on its own.
  }
}
