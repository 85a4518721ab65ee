// The checksum of stored bytes.
import assert from "node:assert/strict";
import { crc32 as zlibCrc32 } from "node:zlib";
import { pattern } from "../support/files.js";
import { output, RUNTIME, scriptOf } from "../support/processes.js";
import { PROJECT } from "../support/stores.js";

Deno.test("the checksum is zlib's, before and after the native one takes over", () => {
  // A new process has summed nothing yet, so it begins with the checksum that is written in JavaScript.
  const lengths = [0, 1, 1000, 300_000, 1000];
  const script = scriptOf(async ({ base }, lengths) => {
    const { crc32 } = await import(new URL("lib/base/checksum.ts", base));
    const { pattern } = await import(new URL("tests/support/files.js", base));
    console.log(JSON.stringify(lengths.map((length) => crc32(pattern(length)))));
  }, [lengths]);
  const sums = JSON.parse(output(RUNTIME.program, [...RUNTIME.evaluate, script], { cwd: PROJECT }));
  assert.deepEqual(sums, lengths.map((length) => zlibCrc32(pattern(length))));
});
