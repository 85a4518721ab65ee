// How the Entries API takes its arguments and calls back.
import assert from "node:assert/strict";
import { TEMPORARY } from "../../../mod.ts";
import { put } from "../../support/files.js";
import { fresh } from "../../support/stores.js";

const rootOf = async ({ site }, type = TEMPORARY) => (await site.requestFileSystem(type, 0)).root;

Deno.test("wrong argument types are TypeErrors", async () => {
  using t = fresh();
  const root = await rootOf(t);
  const file = await put(root, "f", "x");
  const writer = await file.createWriter();
  const attempts = [
    () => root.getFile(),
    () => root.getFile("f", 5),
    () => root.getFile("f", {}, "callback"),
    () => root.getFile(Symbol()),
    () => file.moveTo({}),
    () => file.copyTo(file),
    () => writer.write("text"),
    () => writer.seek(),
    () => t.site.requestFileSystem(),
    () => new file.constructor(),
  ];
  for (const attempt of attempts) assert.throws(attempt, TypeError, `${attempt}`);
});

Deno.test("callbacks run after the call returns, in the order of the calls, and then there is no promise", async () => {
  using t = fresh();
  const root = await rootOf(t);
  const order = [];
  await new Promise((resolve) => {
    order.push(root.getFile("a", { create: true }, (entry) => order.push(entry.name)));
    root.getFile("missing", null, null, { handleEvent: (error) => order.push(error.code) });
    root.getFile("a", null, () => resolve(order.push("found")));
    order.push("returned");
  });
  assert.deepEqual(order, [undefined, "returned", "a", 1, "found"]);
});

Deno.test("an endless chain of callbacks does not starve timers", async () => {
  using t = fresh();
  const root = await rootOf(t);
  let fired = false;
  setTimeout(() => fired = true, 1);
  await new Promise(function again(resolve) {
    root.getMetadata(() => (fired ? resolve() : again(resolve)));
  });
  assert.ok(fired);
});
