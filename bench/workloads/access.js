// Blocks of 4 KiB through a sync access handle. The time of a write includes one flush at the end.
import { checkBytes, checkEqual, content, randomNumbers } from "./content.js";
import { time } from "./timing.js";

const BLOCK = 4096;
const SAMPLE = 2047;
/** Random writes take their content from this much further on, so that a lost one is noticed. */
const REWRITTEN = 12_345;

const inOrder = ({ size }) => Array.from({ length: size / BLOCK }, (_, block) => block);

function atRandom({ size, count }, seed) {
  const next = randomNumbers(seed);
  return Array.from({ length: count }, () => next() % (size / BLOCK));
}

const rewrites = (options) => atRandom(options, 7);

function timeWrites(handle, blocks, shift) {
  return time(() => {
    for (const block of blocks) handle.write(content(block * BLOCK + shift, BLOCK), { at: block * BLOCK });
    handle.flush();
  });
}

function timeReads(handle, options, blocks, stride = SAMPLE) {
  const buffer = new Uint8Array(BLOCK);
  const rewritten = new Uint8Array(options.size / BLOCK);
  for (const block of rewrites(options)) rewritten[block] = 1;
  return time(() => {
    for (const block of blocks) {
      checkEqual("The length read", handle.read(buffer, { at: block * BLOCK }), BLOCK);
      checkBytes(buffer, block * BLOCK + rewritten[block] * REWRITTEN, stride);
    }
  });
}

async function withHandle(files, work) {
  const handle = await files.access("blocks.bin");
  try {
    return await work(handle);
  } finally {
    handle.close();
  }
}

export const write = (files, options) =>
  withHandle(files, async (handle) => ({
    "sequential write": await timeWrites(handle, inOrder(options), 0),
    "random write": await timeWrites(handle, rewrites(options), REWRITTEN),
    "sequential read, cached": await timeReads(handle, options, inOrder(options)),
    "random read, cached": await timeReads(handle, options, atRandom(options, 11)),
  }));

export const readInOrder = (files, options) =>
  withHandle(files, async (handle) => {
    const cold = await timeReads(handle, options, inOrder(options));
    await timeReads(handle, options, inOrder(options), 1);
    return { "sequential read, cold": cold };
  });

export const readAtRandom = (files, options) =>
  withHandle(files, async (handle) => ({
    "random read, cold": await timeReads(handle, options, atRandom(options, 13)),
  }));
