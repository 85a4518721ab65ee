// What a snapshot leaves out, and how it is written.
import assert from "node:assert/strict";
import fs from "node:fs";
import { openStore } from "../../../mod.ts";
import { pattern, save } from "../../support/files.js";
import { assertWhole, fresh, MiB, ORIGIN } from "../../support/stores.js";

Deno.test("a snapshot has no value of localStorage that was removed, replaced or cleared", () => {
  using t = fresh();
  const { localStorage } = t.site;
  localStorage.setItem("cleared", "secret".repeat(3000));
  localStorage.clear();
  localStorage.setItem("removed", "a secret token");
  localStorage.removeItem("removed");
  localStorage.setItem("replaced", "an old secret");
  localStorage.setItem("replaced", "the new value");
  const path = t.folder("copy.db");
  t.store.snapshot(path);
  assert.equal(fs.readFileSync(path).includes("secret"), false);
  assertWhole(path);
  using copy = openStore(path);
  assert.deepEqual({ ...copy.origin(ORIGIN).localStorage }, { replaced: "the new value" });
});

Deno.test("snapshotAsync() lets the event loop run, and its file has the name only once it is whole", async () => {
  using t = fresh();
  await save(await t.site.storage.getDirectory(), "f", pattern(2 * MiB));
  const path = t.folder("copy.db");
  const writing = t.store.snapshotAsync(path);
  await new Promise((resolve) => setTimeout(resolve));
  assert.equal(fs.existsSync(path), false);
  await writing;
  assertWhole(path);
  using copy = openStore(path);
  assert.deepEqual(copy.origins(), t.store.origins());
  await assert.rejects(t.store.snapshotAsync(path), { name: "InvalidModificationError" });
});

Deno.test("snapshotAsync() leaves no file if it is stopped, and copies a store in memory too", async () => {
  using t = fresh();
  const controller = new AbortController();
  const writing = t.store.snapshotAsync(t.folder("copy.db"), { signal: controller.signal });
  controller.abort();
  await assert.rejects(writing, { name: "AbortError" });
  assert.deepEqual(fs.readdirSync(t.folder()).filter((name) => !name.startsWith("store.db")), []);
  using inMemory = openStore(":memory:");
  await inMemory.snapshotAsync(t.folder("copy.db"));
  assertWhole(t.folder("copy.db"));
});
