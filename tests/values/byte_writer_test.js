// The limit on the bytes of one value.
// Slow: it fills over a gigabyte of memory.
// One Node: it takes as much there.
import assert from "node:assert/strict";
import { ByteWriter } from "../../lib/values/byte_writer.ts";
import { MiB } from "../support/stores.js";

Deno.test("a value past 1 GiB is refused, also when it gets there in steps", () => {
  const writer = new ByteWriter();
  writer.bytes(new Uint8Array(600 * MiB));
  // This makes the buffer grow, and twice its length would have room for the rest.
  writer.bytes(new Uint8Array(4096));
  const rest = new Uint8Array(500 * MiB);
  assert.throws(() => writer.bytes(rest), { name: "DataCloneError", message: /at most 1073741824 bytes/ });
});
