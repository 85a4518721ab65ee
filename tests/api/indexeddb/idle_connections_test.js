// Connections that are never closed, as many libraries leave them.
import assert from "node:assert/strict";
import { NamedLocks } from "../../../lib/buckets/locks/named_locks.ts";
import { MAX_OPEN } from "../../../lib/buckets/mod.ts";
import { openStore } from "../../../mod.ts";
import { asked, fired, oneStore, writing } from "../../support/databases.js";
import { effortOf } from "../../support/measures.js";
import { fresh, ORIGIN } from "../../support/stores.js";

async function openMany(site, count, nameOf = () => "db") {
  const connections = [];
  for (let n = 0; n < count; n++) connections.push(await oneStore(site, {}, undefined, nameOf(n)));
  return connections;
}

/** The statements of some opens with a put each, and the looks at a lock's queue, which in memory need no statement. */
async function workOfOpens(site, count, between = () => {}) {
  const { queueOf } = NamedLocks.prototype;
  let looks = 0;
  NamedLocks.prototype.queueOf = function (...args) {
    looks++;
    return queueOf.apply(this, args);
  };
  try {
    const { steps } = await effortOf(async () => {
      for (let n = 0; n < count; n++) {
        await writing(await oneStore(site), (store) => store.put("value", n));
        between(n);
      }
    });
    return steps + looks;
  } finally {
    NamedLocks.prototype.queueOf = queueOf;
  }
}

Deno.test("in memory, ten times the opens are ten times the work", async () => {
  using store = openStore(":memory:");
  const few = await workOfOpens(store.origin("https://few.example"), 200);
  const many = await workOfOpens(store.origin("https://many.example"), 2000);
  assert.ok(many < 11 * few, `${many} against ${few}`);
});

Deno.test("so they are in a file, while another connection commits", async () => {
  using t = fresh();
  using other = openStore(t.path);
  const commit = (n) => other.origin(ORIGIN).localStorage.setItem("n", `${n}`);
  const few = await workOfOpens(t.store.origin("https://few.example"), 200, commit);
  const many = await workOfOpens(t.store.origin("https://many.example"), 2000, commit);
  assert.ok(many < 11 * few, `${many} against ${few}`);
});

Deno.test("another's commit costs nothing for each idle database, and an upgrade of one is heard by it alone", async () => {
  using t = fresh();
  using other = openStore(t.path);
  const connections = await openMany(t.site, 300, (n) => `db${n}`);
  const heard = [];
  for (const db of connections) db.onversionchange = () => heard.push(db.name);
  const { steps } = await effortOf(async () => {
    const upgrade = other.origin(ORIGIN).indexedDB.open("db150", 2);
    await fired(upgrade, "blocked");
    connections[150].close();
    await asked(upgrade);
  });
  assert.deepEqual(heard, ["db150"]);
  assert.ok(steps < 600, `${steps} steps`);
});

Deno.test("there can be more connections than open files, or than a scope has room for locks", async () => {
  using store = openStore(":memory:");
  const site = store.origin(ORIGIN);
  const connections = await openMany(site, MAX_OPEN + 1, () => "a long name ".repeat(10));
  assert.equal(await writing(connections.at(-1), (store) => store.put("value", 1)), "complete");
});

for (const where of ["the same", "another"]) {
  Deno.test(`each connection hears of an upgrade by ${where} volume, which the last one open blocks`, async () => {
    using t = fresh();
    using other = openStore(t.path);
    const [stubborn, ...willing] = await openMany(t.site, 5);
    const events = [];
    stubborn.onversionchange = () => events.push("stubborn");
    for (const db of willing) {
      db.onversionchange = () => {
        events.push("willing");
        db.close();
      };
    }
    const upgrade = (where === "another" ? other.origin(ORIGIN) : t.site).indexedDB.open("db", 2);
    await fired(upgrade, "blocked");
    assert.deepEqual(events, ["stubborn", "willing", "willing", "willing", "willing"]);
    stubborn.close();
    assert.equal((await asked(upgrade)).version, 2);
  });
}

Deno.test("clearing through another volume closes every connection, and later ones work", async () => {
  using t = fresh();
  using other = openStore(t.path);
  const connections = await openMany(t.site, 6, (n) => `db${n % 2}`);
  const closed = connections.map((db) => fired(db, "close"));
  await other.origin(ORIGIN).applyHeaders({ "Clear-Site-Data": '"storage"' });
  const later = await oneStore(t.site, {}, undefined, "db0");
  // An idle connection keeps no process alive, so the test has to.
  const keepAlive = setInterval(() => {}, 1000);
  await Promise.all(closed).finally(() => clearInterval(keepAlive));
  assert.equal(await writing(later, (store) => store.put("value", 1)), "complete");
});
