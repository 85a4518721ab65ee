// The sizes in the kernel's protocol.
import assert from "node:assert/strict";
import { Reply } from "../../fuse/wire.ts";

Deno.test("the largest request is counted in the system's own pages", () => {
  for (const [pageSize, pages] of [[4096, 256], [65_536, 16]]) {
    const reply = new Reply(64, { uid: 0, gid: 0, pageSize }).init({ major: 7, minor: 35, maxReadahead: 0, flags: 0 });
    assert.equal(Buffer.from(reply.finish(0)).readUint16LE(16 + 28), pages);
  }
});
