// The bytes that every workload writes, and the checks on what it reads.
export const MiB = 1024 * 1024;

/** A prime, so that a block that is read from the wrong place differs. */
const PERIOD = 1_048_573;

/** A repeatable source of 32-bit numbers. */
export function randomNumbers(state) {
  return () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return state >>> 0;
  };
}

const source = new Uint8Array(PERIOD + MiB);
for (let i = 0, next = randomNumbers(1); i < source.length; i++) source[i] = i < PERIOD ? next() : source[i - PERIOD];

/** Up to 1 MiB of an endless, incompressible file. It is a view, so making it costs no time. */
export const content = (offset, length) => source.subarray(offset % PERIOD, offset % PERIOD + length);

/** Checks one byte in each `stride`. A timed read checks a sample, and an untimed one checks them all. */
export function checkBytes(bytes, offset, stride = 1) {
  for (let i = 0, at = offset % PERIOD; i < bytes.length; i += stride, at += stride) {
    if (at >= PERIOD) at -= PERIOD;
    if (bytes[i] !== source[at]) throw new Error(`Byte ${i} of the content at ${offset} was read back wrongly`);
  }
}

export function checkEqual(what, actual, expected) {
  if (actual !== expected) throw new Error(`${what} is ${actual}, and should be ${expected}`);
}

export async function checkStream(stream, size, stride) {
  let offset = 0;
  for await (const chunk of stream) {
    checkBytes(chunk, offset, stride);
    offset += chunk.length;
  }
  checkEqual("The length read", offset, size);
}

export function* pieces(size) {
  for (let offset = 0; offset < size; offset += MiB) yield content(offset, Math.min(MiB, size - offset));
}
