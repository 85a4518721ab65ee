// Content in which every word is the number of the operation that wrote it, so that a mixture shows.

export const stamp = (length, number) => new Uint8Array(new Uint32Array(length / 4).fill(number).buffer);

/** The distinct numbers in some bytes. */
export function stampsIn(bytes) {
  const words = new Uint32Array(new Uint8Array(bytes).slice().buffer);
  const found = new Set();
  for (let i = 0; i < words.length; i++) if (words[i] !== words[i - 1]) found.add(words[i]);
  return [...found];
}
