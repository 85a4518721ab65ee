// Seeded fuzzing of what the project parses.
import assert from "node:assert/strict";
import fc from "fast-check";
import { MountedStore } from "../../fuse/file_system.ts";
import { folderOf, parseFolder } from "../../lib/posix/origin_folder.ts";
import { Protocol } from "../../fuse/protocol.ts";
import { check } from "../../lib/check/check.ts";
import { fold } from "../../lib/files/fold.ts";
import { storageKey } from "../../lib/buckets/storage_key.ts";
import { stores } from "../../lib/web/context.ts";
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

Deno.test("any FUSE request gets a well-formed answer and leaves the store consistent, without a kernel", () => {
  const word = fc.oneof(
    fc.nat(3),
    fc.constantFrom(0o100644, 0o1102, 41, 0x61, 0x620061, 2 ** 32 - 1),
    fc.nat(2 ** 32 - 1),
  );
  const request = fc.record({
    opcode: fc.nat(47),
    node: fc.nat(70),
    body: fc.array(word, { maxLength: 24, size: "max" }),
    cut: fc.nat(3),
  });
  return holds(150, fc.array(request, { maxLength: 200, size: "max" }), async (requests) => {
    using store = openStore(":memory:", { quota: 1_000_000 });
    const root = await store.origin(ORIGIN).storage.getDirectory();
    await save(await root.getDirectoryHandle("b", { create: true }), "a", "content");
    await save(root, "a", "content");
    const { volume } = stores.of(store);
    const fs = new MountedStore(volume, () => {});
    const send = (message) => assert.equal(new DataView(message.buffer).getUint32(0, true), message.length);
    const protocol = new Protocol({ uid: 0, gid: 0 }, send, (line) => assert.doesNotMatch(line, /Unexpected|damaged/));
    for (const { opcode, node, body, cut } of requests) {
      const words = Uint32Array.of(0, opcode, 7, 0, node, 0, 0, 0, 1, 0, ...body);
      protocol.request.bytes.set(new Uint8Array(words.buffer));
      protocol.request.length = Math.max(40, words.byteLength - cut);
      protocol.answer(fs);
    }
    assert.deepEqual(check(volume), []);
  });
});
