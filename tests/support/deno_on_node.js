// What the portable tests use of Deno and of newer JavaScript, for Node. The library itself needs none of it.
import { test } from "node:test";

globalThis.Deno = {
  test: (name, fn) =>
    typeof name === "string" ? test(name, () => fn()) : test(name.name, { skip: name.ignore }, name.fn),
};

Array.fromAsync ??= async (iterable, map = (item) => item) => {
  const items = [];
  for await (const item of iterable) items.push(await map(item));
  return items;
};
