// The name of an origin's folder.
import assert from "node:assert/strict";
import fc from "fast-check";
import { storageKey } from "../../lib/buckets/storage_key.ts";
import { folderOf, parseFolder } from "../../lib/posix/origin_folder.ts";
import { holds } from "../support/properties.js";

const joined = (parts, maxLength) =>
  fc.array(fc.oneof({ weight: 9, arbitrary: fc.constantFrom(...parts) }, fc.string({ unit: "binary", maxLength: 2 })), {
    maxLength,
  }).map((all) => all.join(""));

Deno.test("every origin has one folder name, which leads back to it", () => {
  const hosts = joined(["a", "_", "8123", ".", "-", "~", "%5F", "@", "é", "[::1]", "x".repeat(130), "!", "A"], 4);
  const url = fc.tuple(
    fc.constantFrom("http", "https", "chrome-extension", "a+b.c", "file"),
    hosts,
    fc.constantFrom("", ":80", ":8123", ":0"),
  )
    .map(([scheme, host, port]) => `${scheme}://${host}${port}`);
  return holds(5000, fc.tuple(url, fc.option(url, { nil: undefined })), ([origin, top]) => {
    let key;
    try {
      key = storageKey(origin, top);
    } catch (error) {
      return assert.ok(["bad-input", "security"].includes(error.kind), error);
    }
    const name = folderOf({ ...key, id: 42 });
    assert.match(name, /^[\w.+%@~-]{1,255}$/);
    assert.deepEqual(parseFolder(name), name.includes("~") ? 42 : key);
  });
});

Deno.test("a folder name that parses is the one name of its origin", async () => {
  assert.equal(folderOf({ ...storageKey("http://a_8123"), id: 1 }), "http_a%5F8123");
  await holds(
    5000,
    joined(["http_", "https_", "file_", "a", "A", ".b", "_", "80", "443", "@", "%5F", "%5f", "%2F", "%", "~1"], 6),
    (name) => {
      const key = parseFolder(name);
      if (typeof key === "object") assert.equal(folderOf({ ...key, id: 1 }), name);
    },
  );
});
