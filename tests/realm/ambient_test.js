// Which store and site a thread of `node:worker_threads` gets from `browser`.
import { fileUrl, pageTest as test } from "../support/pages.js";

test("a thread has its parent's site, unless it is given a store or an origin of its own", async ({ assert }) => {
  const { Worker } = await import("node:worker_threads");
  const { once } = await import("node:events");
  const visit = async (variables) => {
    const thread = new Worker(new URL("tenant.mjs", import.meta.url), { env: { ...process.env, ...variables } });
    return (await Promise.all([once(thread, "message"), once(thread, "exit")]))[0][0];
  };
  localStorage.visits = "parent";
  const a = { ORIGINFS_STORE: "a.db", ORIGINFS_ORIGIN: "https://a.example" };
  assert.deepEqual(await visit({}), ["http://localhost", "parent"]);
  assert.deepEqual(await visit(a), ["https://a.example", null]);
  assert.deepEqual(await visit({ ...a, ORIGINFS_STORE: "b.db" }), ["https://a.example", null]);
  assert.deepEqual(await visit(a), ["https://a.example", "thread"]);
  assert.deepEqual(await visit({ ORIGINFS_ORIGIN: "https://c.example" }), ["https://c.example", null]);
  assert.deepEqual(await visit({ ORIGINFS_STORE: "d.db" }), ["http://localhost", null]);
}, {
  "tenant.mjs": `import { site } from ${fileUrl("lib/browser/mod.ts")};
    import { parentPort } from "node:worker_threads";
    const before = localStorage.getItem("visits");
    localStorage.visits = "thread";
    parentPort.postMessage([site.origin, before]);`,
});
