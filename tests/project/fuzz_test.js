// Seeded fuzzing of what the project parses.
import assert from "node:assert/strict";
import fc from "fast-check";
import { fold } from "../../lib/files/names/fold.ts";
import { openStore, PERSISTENT, TEMPORARY } from "../../mod.ts";
import { put, save } from "../support/files.js";
import { holds } from "../support/properties.js";
import { ORIGIN } from "../support/stores.js";

const joined = (parts, maxLength) =>
  fc.array(fc.oneof({ weight: 9, arbitrary: fc.constantFrom(...parts) }, fc.string({ unit: "binary", maxLength: 2 })), {
    maxLength,
  }).map((all) => all.join(""));
const LETTERS = [
  "a",
  "A",
  "ß",
  "ss",
  "ẞ",
  "İ",
  "i",
  "ı",
  "é",
  "e\u0301",
  "\ud800",
  "\udc00",
  "\ufffd",
  "\0",
  "__proto__",
  ".",
  " ",
  "%",
  "%41",
  "\ufeff",
];
const isClean = (error) =>
  error instanceof DOMException || (error instanceof TypeError && !/undefined|not a function/.test(error.message));

Deno.test("two names are one entry only if they fold to one, and every name survives its URL", () =>
  holds(
    300,
    fc.tuple(fc.constantFrom("portable", "web"), fc.array(joined(LETTERS, 3), { maxLength: 25, size: "max" })),
    ([rule, names]) => {
      using store = openStore(":memory:", { names: rule });
      const site = store.origin(ORIGIN);
      const { root } = site.requestFileSystemSync(TEMPORARY);
      const made = new Map();
      for (const name of names.filter((name) => !/^\.{0,2}$|\//.test(name))) {
        const key = rule === "web" ? name : fold(name);
        try {
          const entry = root.getFile(name, { create: true });
          if (!made.has(key)) made.set(key, name);
          assert.equal(site.resolveLocalFileSystemSyncURL(entry.toURL()).name, made.get(key));
        } catch (error) {
          assert.ok([5, 9].includes(error.code), error);
        }
      }
      assert.deepEqual(root.createReader().readEntries().map(({ name }) => name).sort(), [...made.values()].sort());
    },
  ));

Deno.test("no URL or path reaches another origin or another sandbox", async () => {
  using store = openStore(":memory:");
  const site = store.origin(ORIGIN);
  const { root } = await site.requestFileSystem(TEMPORARY);
  await put(root, "f", "own");
  await put((await site.requestFileSystem(PERSISTENT)).root, "f", "other sandbox");
  await put((await store.origin("https://evil.example").requestFileSystem(TEMPORARY)).root, "f", "other origin");
  const parts = [
    "/",
    "/",
    "\\",
    "..",
    ".",
    "%2e",
    "%2E%2e",
    "%2f",
    "%5c",
    "%00",
    "%",
    "%c0%ae",
    "\t",
    "?",
    "#",
    "@",
    ":",
    "f",
    "f",
    "persistent",
    "temporary",
    "evil.example",
    "https://",
    "filesystem:",
    "\ud800",
  ];
  const starts = ["", "filesystem:", "filesystem:https://", `filesystem:${ORIGIN}`, `filesystem:${ORIGIN}/temporary/`];
  await holds(5000, fc.tuple(fc.constantFrom(...starts), joined(parts, 8)), async ([start, tail]) => {
    const allowed = start.endsWith("temporary/") ? ["own", ""] : ["own", "other sandbox", ""];
    await site.fetch(start + tail).then(
      async (response) => assert.ok(allowed.includes(await response.text())),
      (error) => assert.ok(isClean(error), error),
    );
    await root.getFile(tail).then(
      (entry) => assert.equal(entry.toURL(), `filesystem:${ORIGIN}/temporary/f`),
      (error) => assert.ok(isClean(error), error),
    );
  });
});

Deno.test("no header makes applyHeaders or fetch throw, or clears without a quoted directive", () => {
  const parts = [
    '"',
    '"',
    "storage",
    "*",
    ":",
    ",",
    ";",
    "=",
    " ",
    "\\",
    "(",
    ")",
    "set",
    "clear",
    "key",
    "value",
    "retry",
    "?1",
    "bytes=",
    "-",
    "1",
    "9".repeat(30),
  ];
  const header = joined(parts, 10).filter((text) => /^[ -~]*$/.test(text));
  return holds(400, header, async (text) => {
    using store = openStore(":memory:");
    const site = store.origin(ORIGIN, { topLevelSite: "https://top.example" });
    await save(await site.storage.getDirectory(), "f", "0123456789");
    const response = await site.fetch(`filesystem:${ORIGIN}/opfs/f`, { headers: { range: text } });
    assert.ok("0123456789".includes(await response.text()));
    await site.applyHeaders(
      ["clear-site-data", "shared-storage-write", "activate-storage-access"].map((name) => [name, text]),
    );
    if (!/"(storage|\*)"/.test(text)) assert.ok((await site.storage.estimate()).usage >= 170);
  });
});
