// The kernel's protocol, fuzzed without a kernel.
import assert from "node:assert/strict";
import fc from "fast-check";
import { MountedStore } from "../../fuse/file_system.ts";
import { Protocol } from "../../fuse/protocol.ts";
import { check } from "../../lib/check/check.ts";
import { stores } from "../../lib/web/context.ts";
import { openStore } from "../../mod.ts";
import { save } from "../support/files.js";
import { holds } from "../support/properties.js";
import { ORIGIN } from "../support/stores.js";

Deno.test("any FUSE request gets a well-formed answer and leaves the store consistent, without a kernel", () => {
  const word = fc.oneof(
    fc.nat(3),
    fc.constantFrom(0o100644, 0o1102, 41, 0x61, 0x620061, 2 ** 32 - 1),
    fc.nat(2 ** 32 - 1),
  );
  const request = fc.record({
    opcode: fc.nat(47),
    node: fc.nat(70),
    body: fc.array(word, { maxLength: 24, size: "max" }),
    cut: fc.nat(3),
  });
  return holds(150, fc.array(request, { maxLength: 200, size: "max" }), async (requests) => {
    using store = openStore(":memory:", { quota: 1_000_000 });
    const root = await store.origin(ORIGIN).storage.getDirectory();
    await save(await root.getDirectoryHandle("b", { create: true }), "a", "content");
    await save(root, "a", "content");
    const { volume } = stores.of(store);
    const fs = new MountedStore(volume, () => {});
    const send = (message) => assert.equal(new DataView(message.buffer).getUint32(0, true), message.length);
    const protocol = new Protocol({ uid: 0, gid: 0 }, send, (line) => assert.doesNotMatch(line, /Unexpected|damaged/));
    for (const { opcode, node, body, cut } of requests) {
      const words = Uint32Array.of(0, opcode, 7, 0, node, 0, 0, 0, 1, 0, ...body);
      protocol.request.bytes.set(new Uint8Array(words.buffer));
      protocol.request.length = Math.max(40, words.byteLength - cut);
      protocol.answer(fs);
    }
    assert.deepEqual(check(volume), []);
  });
});
