// Web Locks between connections and processes.
import assert from "node:assert/strict";
import { openStore } from "../../../mod.ts";
import { startScript } from "../../support/processes.js";
import { fresh, ORIGIN } from "../../support/stores.js";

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
