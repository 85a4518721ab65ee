// Data that a program goes on reading after its record has gone.
import assert from "node:assert/strict";
import { asked, oneStore, reading, writing } from "../../support/databases.js";
import { assertBytes, pattern } from "../../support/files.js";
import { fresh, MiB } from "../../support/stores.js";

const BYTES = pattern(5 * MiB);
const assertReadable = async (body) => assertBytes(new Uint8Array(await body.arrayBuffer()), BYTES);

Deno.test("a Blob that is read many times counts once, so each outlasts its record", async () => {
  using t = fresh({ quota: 20 * MiB });
  const db = await oneStore(t.site);
  await writing(db, (store) => void store.put(new Blob([BYTES]), 1));
  const blobs = [];
  for (let n = 0; n < 6; n++) blobs.push(await asked(reading(db).get(1)));
  await writing(db, (store) => void store.delete(1));
  for (const blob of blobs) await assertReadable(blob);
});

Deno.test("so does a cached response", async () => {
  using t = fresh({ quota: 20 * MiB });
  const cache = await t.site.caches.open("v1");
  await cache.put("/video", new Response(BYTES));
  const responses = [];
  for (let n = 0; n < 6; n++) responses.push(await cache.match("/video"));
  await cache.delete("/video");
  for (const response of responses) await assertReadable(response);
});

Deno.test("different Blobs add up to one quota, past which the oldest goes", async () => {
  using t = fresh({ quota: 12 * MiB });
  const db = await oneStore(t.site);
  const blobs = [];
  for (let n = 0; n < 3; n++) {
    await writing(db, (store) => void store.put(new Blob([BYTES]), 1));
    blobs.push(await asked(reading(db).get(1)));
    await writing(db, (store) => void store.delete(1));
  }
  await assert.rejects(blobs[0].arrayBuffer(), { name: "NotReadableError" });
  for (const blob of blobs.slice(1)) await assertReadable(blob);
});
