// What `reset()` has done by the time that it resolves.
import { pageTest as test } from "../support/pages.js";

test("every connection has heard that it is closed, even one that was busy", async ({ assert, database, reset }) => {
  const connections = [await database("idle"), await database("busy")];
  const heard = [];
  for (const db of connections) db.onclose = () => heard.push(db.name);
  const store = connections[1].transaction("s", "readwrite").objectStore("s");
  const keepBusy = () => store.put(new Blob(["bytes"]), 1).onsuccess = keepBusy;
  await new Promise((resolve) => store.put(0, 0).onsuccess = () => resolve(keepBusy()));
  await reset();
  assert.deepEqual(heard.sort(), ["busy", "idle"]);
});

test("locks that are held or waited for end quietly", async ({ assert, pause, reset }) => {
  const outcomes = [];
  await new Promise((granted) => navigator.locks.request("leader", () => new Promise(() => granted())));
  navigator.locks.request("leader", () => outcomes.push("called")).finally(() => outcomes.push("settled"));
  await reset();
  assert.equal(await navigator.locks.request("leader", () => "free"), "free");
  await pause(20);
  assert.deepEqual(outcomes, []);
});
