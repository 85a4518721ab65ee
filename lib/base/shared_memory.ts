// Memory that threads share. Taken at load, since a sandbox such as just-bash's locks these globals while a script runs.

export const { Atomics } = globalThis;
const { SharedArrayBuffer } = globalThis;

/** So many words of 32 bits, all 0. */
export function sharedWords(count: number): Int32Array {
  return new Int32Array(new SharedArrayBuffer(4 * count));
}
