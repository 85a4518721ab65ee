// Web Locks between connections and processes.
import assert from "node:assert/strict";
import { getEventListeners } from "node:events";
import { openStore } from "../../../mod.ts";
import { pattern, save, until } from "../../support/files.js";
import { effortOf } from "../../support/measures.js";
import { startScript } from "../../support/processes.js";
import { connect } from "../../support/sqlite.js";
import { fresh, MiB, ORIGIN } from "../../support/stores.js";

const forever = () => new Promise(() => {});
const isFree = (site, name) => site.locks.request(name, { ifAvailable: true }, (lock) => lock !== null);

async function holder(path) {
  const child = startScript(({ openStore }, path) => {
    setInterval(() => {}, 1000);
    const hold = () => new Promise(() => console.log("holding"));
    openStore(path).origin("https://example.com").locks.request("a", hold).catch(({ name }) => console.log(name));
  }, path);
  await child.line();
  return child;
}

Deno.test("a lock holds across processes, for its origin and partition alone, until its holder dies", async () => {
  using t = fresh();
  await using child = await holder(t.path);
  const sites = [
    t.site,
    t.store.origin("https://other.example"),
    t.store.origin(ORIGIN, { topLevelSite: "https://top.example" }),
  ];
  assert.deepEqual(await Promise.all(sites.map((site) => isFree(site, "a"))), [false, true, true]);
  const waiting = t.site.locks.request("a", () => "granted");
  const { held, pending } = await t.site.locks.query();
  assert.notEqual(held[0].clientId, pending[0].clientId);
  await child.kill();
  assert.equal(await waiting, "granted");
});

Deno.test("a process hears that its lock was stolen", async () => {
  using t = fresh();
  await using child = await holder(t.path);
  await t.site.locks.request("a", { steal: true }, () => {});
  assert.equal(await child.line(), "AbortError");
});

Deno.test("connections are served in the order in which they ask", async () => {
  using t = fresh();
  using other = openStore(t.path);
  const order = [];
  const sites = [t.site, other.origin(ORIGIN)];
  const requests = [];
  await t.site.locks.request("a", async () => {
    for (let n = 0; n < 6; n++) {
      requests.push(sites[n % 2].locks.request("a", () => order.push(n)));
      await sites[n % 2].locks.query();
    }
  });
  await Promise.all(requests);
  assert.deepEqual(order, [0, 1, 2, 3, 4, 5]);
});

Deno.test("closing a store ends its locks and its requests", async () => {
  using t = fresh();
  const other = openStore(t.path);
  const requests = [1, 2].map(() => other.origin(ORIGIN).locks.request("a", forever).catch(({ name }) => name));
  other.close();
  assert.deepEqual([await Promise.all(requests), await isFree(t.site, "a")], [["AbortError", "AbortError"], true]);
});

const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** The claims in a store's file, as any other process would find them at this moment. */
function storedClaims(path) {
  const db = connect(path);
  try {
    return db.prepare("SELECT count(*) AS count FROM claims").get().count;
  } finally {
    db.close();
  }
}

Deno.test("a lock is free for others when request() resolves, after a long write or behind another writer", async () => {
  using t = fresh();
  const root = await t.site.storage.getDirectory();
  await t.site.locks.request("a", () => save(root, "f", pattern(2 * MiB)));
  assert.equal(storedClaims(t.path), 0);

  const writer = connect(t.path);
  await t.site.locks.request("a", () => {
    writer.exec("BEGIN IMMEDIATE");
    setTimeout(() => writer.exec("COMMIT"), 60);
  });
  assert.equal(storedClaims(t.path), 0);
  writer.close();
});

Deno.test("requests that wait for another connection cost no statement each while nothing changes", async () => {
  using t = fresh();
  using other = openStore(t.path);
  const names = Array.from({ length: 100 }, (_, n) => `name ${n}`);
  const releases = await Promise.all(
    names.map((name) => new Promise((granted) => other.origin(ORIGIN).locks.request(name, () => new Promise(granted)))),
  );
  const waiting = [...names, ...names].map((name) => t.site.locks.request(name, () => name));
  await t.site.locks.query();
  // A poll of each takes about 2,000 steps, and would come every 16 ms. On a busy machine one or two still come late.
  await until(async () => (await effortOf(() => pause(300))).steps < 700);
  for (const release of releases) release();
  assert.deepEqual(await Promise.all(waiting), [...names, ...names]);
});

Deno.test("a shared request behind a shared lock of its own connection still waits for another's earlier request", async () => {
  using t = fresh();
  using other = openStore(t.path);
  const order = [];
  const release = await new Promise((granted) =>
    t.site.locks.request("a", { mode: "shared" }, () => new Promise(granted))
  );
  const exclusive = other.origin(ORIGIN).locks.request("a", () => order.push("exclusive"));
  const shared = t.site.locks.request("a", { mode: "shared" }, () => order.push("shared"));
  assert.equal((await t.site.locks.query()).pending.length, 2);
  release();
  await Promise.all([exclusive, shared]);
  assert.deepEqual(order, ["exclusive", "shared"]);
});

Deno.test("a request past the limit is refused with a message that names it", async () => {
  using store = openStore(":memory:");
  const refused = store.origin(ORIGIN).locks.request("a".repeat(2 * MiB), () => {});
  await assert.rejects(refused, { name: "QuotaExceededError", message: /transactions or lock requests.*2097152/ });
});

Deno.test("a request that is refused, or whose store closes, leaves no listener on its signal", async () => {
  const store = openStore(":memory:");
  const { locks } = store.origin(ORIGIN);
  const { signal } = new AbortController();
  await assert.rejects(locks.request("a".repeat(2 * MiB), { signal }, () => {}), { name: "QuotaExceededError" });
  assert.equal(getEventListeners(signal, "abort").length, 0);

  const requests = [locks.request("a", forever), locks.request("a", { signal }, forever)];
  await locks.query();
  assert.equal(getEventListeners(signal, "abort").length, 1);
  store.close();
  await Promise.allSettled(requests);
  assert.equal(getEventListeners(signal, "abort").length, 0);
});
