// The sources of bytes that imports take.
import assert from "node:assert/strict";
import { nextTurn } from "../../lib/base/mod.ts";
import { readStartingData } from "../../lib/transfer/mod.ts";
import { sites } from "../../lib/web/mod.ts";
import { exportTar, importTar } from "../../transfer.ts";
import { pattern, save } from "../support/files.js";
import { fresh, MiB } from "../support/stores.js";

/** As an older jsdom's, it is of another class than the runtime's, and has no stream(). */
function domBlob(bytes) {
  return {
    [Symbol.toStringTag]: "Blob",
    size: bytes.length,
    slice: (start, end) => domBlob(bytes.slice(start, end)),
    arrayBuffer: () => Promise.resolve(bytes.buffer),
  };
}

Deno.test("an archive may be the runtime's Blob or a DOM's", async () => {
  using t = fresh();
  await save(await t.site.storage.getDirectory(), "a", pattern(2 * MiB));
  const bytes = new Uint8Array(await new Response(exportTar(t.site, "opfs")).arrayBuffer());
  for (const blob of [new Blob([bytes]), domBlob(bytes)]) {
    assert.deepEqual(await importTar(t.site, blob, "temporary"), { files: 1, bytes: 2 * MiB, skipped: [] });
  }
});

Deno.test("starting data that is refused for its first bytes is let go of", async () => {
  using t = fresh();
  let isClosed = false;
  async function* zip() {
    try {
      while (true) yield Buffer.from("PK\x03\x04".padEnd(1024));
    } finally {
      isClosed = true;
    }
  }
  await assert.rejects(readStartingData(sites.of(t.site).shelf, zip()), /is a zip file/);
  await nextTurn();
  assert.ok(isClosed);
});
