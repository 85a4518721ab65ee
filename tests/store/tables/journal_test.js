// Each origin has its own share of the journal.
import assert from "node:assert/strict";
import fs from "node:fs";
import { LocalValues } from "../../../lib/records/mod.ts";
import { sites } from "../../../lib/web/mod.ts";
import { FileSystemObserver, openStore } from "../../../mod.ts";
import { until } from "../../support/files.js";
import { inFile } from "../../support/sqlite.js";
import { fresh, ORIGIN } from "../../support/stores.js";

const OTHER = "https://other.example";
const create = { create: true };

const opfsOf = (site) => site.resolveLocalFileSystemSyncURL(`filesystem:${site.origin}/opfs/`).filesystem.root;

const FLOODS = {
  files(site) {
    const root = opfsOf(site);
    for (let i = 0; i < 5000; i++) root.getFile("f", create).remove();
  },
  localStorage(site) {
    for (let i = 0; i < 150; i++) site.localStorage.setItem("key", `${i}`.padEnd(30_000));
  },
};

async function observedTypes(site) {
  const types = [];
  const observer = new FileSystemObserver((records) => types.push(...records.map(({ type }) => type)));
  await observer.observe(await site.storage.getDirectory());
  return types;
}

for (const [name, flood] of Object.entries(FLOODS)) {
  Deno.test(`a flood of changes to ${name} costs another origin none of its earlier events`, async () => {
    using t = fresh();
    using writer = openStore(t.path);
    const types = await observedTypes(t.site);
    const changes = [];
    new LocalValues(sites.of(t.site).shelf).watch((change) => changes.push(change));

    opfsOf(writer.origin(ORIGIN)).getFile("f", create);
    writer.origin(ORIGIN).localStorage.setItem("user", "Ada");
    flood(writer.origin(OTHER));

    await until(() => types.length > 0 && changes.length > 0);
    assert.deepEqual([types, changes], [["appeared"], [{ key: "user", oldValue: null, newValue: "Ada" }]]);
  });
}

Deno.test("an observer that its own origin's flood has outrun is told so", async () => {
  using t = fresh();
  const types = await observedTypes(t.site);
  FLOODS.files(t.site);
  await until(() => types.length > 0);
  assert.equal(types[0], "unknown");
});

Deno.test("the journal is bounded however many origins flood it", () => {
  using t = fresh();
  for (let i = 0; i < 6; i++) FLOODS.localStorage(t.store.origin(`https://${i}.example`));
  const [{ weight }] = inFile(t.path, "SELECT total(weight) AS weight FROM messages");
  assert.ok(weight > 2 * 8192 && weight < 3 * 8192 + 2048, `${weight}`);
});

Deno.test("a closed store does not have localStorage's old values", () => {
  using t = fresh();
  t.site.localStorage.setItem("token", "a-secret-value");
  t.site.localStorage.removeItem("token");
  t.store.close();
  assert.ok(!fs.readFileSync(t.path).includes("a-secret-value"));
});
