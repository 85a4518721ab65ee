// The connections of one program's threads wake each other.
import assert from "node:assert/strict";
import { runtime } from "../../../lib/base/mod.ts";
import { openVolume } from "../../../lib/kinds/mod.ts";
import { until } from "../../support/files.js";
import { scratch } from "../../support/stores.js";

Deno.test("a message is heard without a poll", async () => {
  using folder = scratch();
  const parent = openVolume(folder("store.db"), {});
  const child = openVolume(parent.share(), { parent: parent.asParent() });
  const { idle } = runtime;
  runtime.idle = () => () => {};
  try {
    const heard = [];
    child.changes.listen({ buckets: () => [], hear: ({ entries }) => heard.push(...entries.map(({ body }) => body)) });
    parent.write((tx) => tx.journal.add({ type: "storage", owner: "", bucket: 0, body: { key: "k" } }));
    await until(() => heard.length > 0);
    assert.deepEqual(heard, [{ key: "k" }]);
  } finally {
    runtime.idle = idle;
    child.close();
    parent.close();
  }
});
