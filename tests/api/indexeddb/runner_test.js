// Many transactions at once.
import assert from "node:assert/strict";
import { ClaimQueue } from "../../../lib/buckets/locks/claim_queue.ts";
import { oneStore, writing } from "../../support/databases.js";
import { effortOf } from "../../support/measures.js";
import { fresh } from "../../support/stores.js";

/** The statements, and the looks at a queue, that so many transactions take if they are started together. */
async function workOf(count) {
  using t = fresh();
  const db = await oneStore(t.site);
  const { excludes } = ClaimQueue.prototype;
  let looks = 0;
  ClaimQueue.prototype.excludes = function (claim) {
    looks++;
    return excludes.call(this, claim);
  };
  try {
    const start = (_, key) => writing(db, (store) => void store.put(key, key));
    const { steps } = await effortOf(() => Promise.all(Array.from({ length: count }, start)));
    return steps + looks;
  } finally {
    ClaimQueue.prototype.excludes = excludes;
  }
}

Deno.test("ten times the transactions, started together, are ten times the work", async () => {
  const few = await workOf(100);
  const many = await workOf(1000);
  assert.ok(many < 11 * few, `${many} against ${few}`);
});
