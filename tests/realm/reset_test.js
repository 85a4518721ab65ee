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

const stateOf = (...origins) =>
  JSON.stringify({
    cookies: [],
    origins: origins.map((origin) => ({ origin, localStorage: [{ name: "of", value: origin }] })),
  });

test("a test can start from a storage state, of its own origin or of just one", async ({ assert, reset }) => {
  localStorage.setItem("old", "1");
  await reset({ from: "one.json" });
  assert.deepEqual({ ...localStorage }, { of: "https://a.example" });
  await reset({ from: new URL("several.json", import.meta.url) });
  assert.deepEqual({ ...localStorage }, { of: "http://localhost" });

  await assert.rejects(reset({ from: "others.json" }), /one of https:\/\/a\.example, https:\/\/b\.example/);
  await assert.rejects(reset({ from: "missing.tar" }), { name: "NotFoundError", message: /missing\.tar/ });
  await assert.rejects(reset({ from: "notes.txt" }), { name: "TypeError", message: /not a whole tar/ });
  await assert.rejects(reset({ from: "one.json", to: "before" }), { name: "TypeError", message: /not both/ });
  assert.deepEqual({ ...localStorage }, { of: "http://localhost" });
}, {
  "one.json": `\ufeff${stateOf("https://a.example")}\r\n`,
  "several.json": stateOf("https://a.example", "http://localhost"),
  "others.json": stateOf("https://a.example", "https://b.example"),
  "notes.txt": "Not data",
});
