// Import and export: folders, archives and storage states.
import assert from "node:assert/strict";
import * as fs from "node:fs";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { packTar } from "modern-tar";
import { openStore, PERSISTENT } from "../../mod.ts";
import {
  exportFolder,
  exportStorageState,
  exportTar,
  importFolder,
  importStorageState,
  importTar,
} from "../../transfer.ts";
import { assertBytes, encode, entryTree, handleTree, pattern, save } from "../support/files.js";
import { testWith } from "../support/needs.js";
import { output, run } from "../support/processes.js";
import { fresh, MiB, ORIGIN } from "../support/stores.js";

const file = (name, body = "x") => ({ header: { name, size: body.length, mtime: new Date(0) }, body });
const opfs = async (site) => handleTree(await site.storage.getDirectory());
const bytesOf = async (stream) => new Uint8Array(await new Response(stream).arrayBuffer());
const stateOf = (opfs) => ({ origins: [{ origin: ORIGIN, opfs }] });

Deno.test("a folder keeps its bytes and times through the store and a tar.gz", async () => {
  using f = fresh();
  const big = pattern(9 * MiB + 5);
  const long = `${"é".repeat(100)}.txt`;
  const time = 1_500_000_000_123;
  fs.mkdirSync(f.folder("in/sub/empty"), { recursive: true });
  fs.writeFileSync(f.folder("in/sub/big"), big);
  fs.writeFileSync(f.folder("in", long), "");
  const timed = ["sub/big", "sub", "sub/empty", long];
  for (const name of timed) output("touch", ["-d", "@1500000000.123456", f.folder("in", name)]);
  assert.deepEqual(await importFolder(f.site, f.folder("in"), "opfs/a #1"), {
    files: 2,
    bytes: big.length,
    skipped: [],
  });
  const archive = await bytesOf(exportTar(f.site, "opfs/a #1", { gzip: true }));
  await importTar(f.site, archive, `filesystem:${ORIGIN}/buckets/b/`);
  assert.deepEqual(await exportFolder(f.site, "buckets/b", f.folder("out")), { files: 2, bytes: big.length });
  fs.mkdirSync(f.folder("gnu"));
  output("tar", ["-xzf", "-", "-C", f.folder("gnu")], { input: Buffer.from(archive) });
  for (const top of ["out", "gnu"]) {
    assertBytes(fs.readFileSync(f.folder(top, "sub/big")), big);
    for (const name of timed) {
      assert.equal(Math.floor(fs.statSync(f.folder(top, name)).mtimeMs), time, `${top}/${name}`);
    }
  }
});

Deno.test("an import joins directories, replaces files and takes the later of two entries", async () => {
  using f = fresh();
  await importTar(f.site, await packTar([file("d/old"), file("d/same", "before")]), "opfs");
  await importTar(f.site, await packTar([file("./d/same", "first"), file("d//same", "second")]), "opfs");
  assert.deepEqual(await opfs(f.site), { d: { old: "x", same: "second" } });
});

Deno.test("refused names, collisions and escapes are all listed, and can be skipped with the links that lead out", async () => {
  using f = fresh();
  const archive = await packTar([
    ...["ok", "OK", "what?", "aux/a", "aux/b", "Docs/a", "docs/b", "../up", "/etc/x"].map((name) => file(name)),
    { header: { name: "link", type: "symlink", linkname: "/", size: 0 } },
  ]);
  const { message } = await importTar(f.site, archive, "persistent/to").then(assert.fail, (error) => error);
  for (const part of ["6 entries", "/OK", "what?", "/aux", "/docs", "../up", "/etc/x", "skipInvalid"]) {
    assert.ok(message.includes(part), `${part} is missing from ${message}`);
  }
  assert.deepEqual(f.store.origins(), []);
  assert.equal((await importTar(f.site, archive, "persistent/to", { skipInvalid: true })).skipped.length, 7);
  assert.deepEqual(await entryTree((await f.site.requestFileSystem(PERSISTENT)).root), {
    to: { ok: "x", Docs: { a: "x" } },
  });
});

Deno.test("a conflict at the last step undoes the whole import", async () => {
  using f = fresh();
  await importTar(f.site, await packTar([file("a", "old"), file("z/inside")]), "opfs");
  await assert.rejects(importTar(f.site, await packTar([file("a", "new"), file("z")]), "opfs"), /is a directory/);
  assert.deepEqual(await opfs(f.site), { a: "old", z: { inside: "x" } });
});

Deno.test("an archive that expands past the quota is stopped early", async () => {
  using f = fresh({ quota: MiB });
  const entry = (await packTar([file("zeros", new Uint8Array(16 * MiB))])).subarray(0, -1024);
  const archive = Buffer.concat(Array(200).fill(gzipSync(entry)));
  let read = 0;
  async function* pieces() {
    for (; read < archive.length; read += 256) yield archive.subarray(read, read + 256);
  }
  await assert.rejects(importTar(f.site, pieces(), "opfs"), { name: "QuotaExceededError" });
  assert.ok(read < archive.length / 4, "much of the archive was read");
  assert.deepEqual(f.store.origins(), []);
});

Deno.test("an import is unseen until it ends, and an abort or a failed stream leaves nothing", async () => {
  using f = fresh();
  const archive = await packTar([file("a"), file("big", pattern(12 * MiB))]);
  const controller = new AbortController();
  const root = f.site.requestFileSystemSync(PERSISTENT).root;
  const onProgress = () => {
    assert.deepEqual(root.createReader().readEntries(), []);
    controller.abort();
  };
  await assert.rejects(importTar(f.site, archive, "persistent", { signal: controller.signal, onProgress }), {
    name: "AbortError",
  });
  async function* broken() {
    yield archive.subarray(0, 9 * MiB);
    throw new Error("the network went away");
  }
  await assert.rejects(importTar(f.site, broken(), "persistent"), /the network went away/);
  assert.equal(f.store.origins()[0].usage, 0);
});

Deno.test("macOS's attribute files are dropped, and other files with such names are kept", async () => {
  using f = fresh();
  const entries = [
    file("._a", Uint8Array.of(0, 5, 0x16, 7, 0, 2)),
    file("a"),
    file("._mine", "my text"),
    file("._", ""),
  ];
  await importTar(f.site, new Blob([await packTar(entries)]), "opfs");
  assert.deepEqual(await opfs(f.site), { a: "x", "._mine": "my text", "._": "" });
});

Deno.test("sparse entries are refused", async () => {
  using f = fresh();
  fs.writeFileSync(f.folder("holes"), "start");
  fs.truncateSync(f.folder("holes"), MiB);
  for (const format of ["gnu", "pax"]) {
    output("tar", ["-cSf", f.folder("s.tar"), `--format=${format}`, "-C", f.folder(), "holes"]);
    await assert.rejects(importTar(f.site, f.folder("s.tar"), "opfs"), /sparse/);
  }
  assert.deepEqual(f.store.origins(), []);
});

Deno.test("archives that are cut short or of another kind are refused", async () => {
  using f = fresh();
  const archive = await packTar([file("a", pattern(512)), file("b")]);
  for (const bad of [archive.subarray(0, 1024), gzipSync(archive).subarray(0, -9), encode("text"), new Uint8Array()]) {
    await assert.rejects(importTar(f.site, bad, "opfs"), /not a whole tar/);
  }
  await assert.rejects(importTar(f.site, encode("PK\x03\x04"), "opfs"), /zip/);
  assert.deepEqual(f.store.origins(), []);
});

testWith(
  ["sqlite3"],
  "the store's own files are neither imported nor exported over, and keep their locks",
  async () => {
    using f = fresh();
    const root = await f.site.storage.getDirectory();
    await save(root, "store.db", "not the store");
    fs.linkSync(f.path, f.folder("alias"));
    fs.writeFileSync(f.folder("other"), "x");
    await importFolder(f.site, f.folder(), "opfs/in");
    assert.deepEqual((await opfs(f.site)).in, { other: "x" });
    await assert.rejects(exportFolder(f.site, "opfs/store.db", f.folder()), /part of the store/);
    await assert.rejects(importTar(f.site, f.folder("alias"), "opfs"), /part of the store/);
    assert.match(run("sqlite3", [f.path, "PRAGMA journal_mode = DELETE"]).stderr, /locked/);
  },
);

Deno.test("an export follows no link in its target", async () => {
  using f = fresh();
  await importTar(f.site, await packTar([file("a", "new"), file("d/b")]), "opfs");
  for (const name of ["out", "outside"]) fs.mkdirSync(f.folder(name));
  fs.symlinkSync(f.folder("outside/a"), f.folder("out/a"));
  fs.symlinkSync(f.folder("outside"), f.folder("out/d"));
  await assert.rejects(exportFolder(f.site, "opfs", f.folder("out")), /is a link/);
  assert.deepEqual(fs.readdirSync(f.folder("outside")), []);
  assert.equal(fs.readFileSync(f.folder("out/a"), "utf8"), "new");
});

Deno.test("a file that changes during an export fails it, and a cancelled export just stops", async () => {
  using f = fresh();
  const root = await f.site.storage.getDirectory();
  await save(root, "big", pattern(24 * MiB));
  for (const gzip of [false, true]) {
    const reader = exportTar(f.site, "opfs", { gzip }).getReader();
    await reader.read();
    await reader.cancel();
  }
  const reader = exportTar(f.site, "opfs").getReader();
  await reader.read();
  await save(root, "big", "short");
  await assert.rejects(async () => {
    while (!(await reader.read()).done);
  }, { name: "NotReadableError" });
  assert.throws(() => exportTar(f.site, "opfs/missing"), { name: "NotFoundError" });
});

Deno.test("an export outlasts any amount of writing to localStorage, but not a move that this hides", async () => {
  using f = fresh();
  const root = await f.site.storage.getDirectory();
  await save(root, "a", pattern(2 * MiB));
  const moved = await save(await root.getDirectoryHandle("b", { create: true }), "c", "last");
  const whole = await bytesOf(exportTar(f.site, "opfs"));
  const flood = () => {
    for (let i = 0; i < 80; i++) f.site.localStorage.setItem("key", `${i}`.padEnd(30_000));
  };
  const exportDuring = async (change) => {
    const chunks = [];
    for await (const chunk of exportTar(f.site, "opfs")) {
      if (chunks.push(chunk) === 1) await change();
    }
    return new Uint8Array(Buffer.concat(chunks));
  };
  assertBytes(await exportDuring(flood), whole);
  await assert.rejects(exportDuring(() => moved.move(root, "0").then(flood)), { message: /Too much/ });
});

Deno.test("a storage state is read with a BOM, CRLF or UTF-16", async () => {
  using f = fresh();
  const entries = [{ path: "d", type: "directory" }, { path: "d/é", type: "file", base64: btoa("hi") }];
  const text = `\ufeff${JSON.stringify(stateOf(entries), null, 2).replaceAll("\n", "\r\n")}`;
  for (const bytes of [Buffer.from(text), Buffer.from(text, "utf16le"), Buffer.from(text, "utf16le").swap16()]) {
    await f.site.clear();
    await importStorageState(f.store, bytes);
    assert.deepEqual((await exportStorageState(f.store)).origins, [{
      origin: ORIGIN,
      localStorage: [],
      opfs: entries,
    }]);
  }
});

Deno.test("a storage state with bad base64 is refused", async () => {
  using f = fresh();
  for (const base64 of ["a", "aG=k", "a*Gk", 5]) {
    await assert.rejects(importStorageState(f.store, stateOf([{ path: "x", type: "file", base64 }])), /base64/);
  }
});

Deno.test("a storage state without files is refused, with the option that would have saved them", async () => {
  using f = fresh();
  await assert.rejects(importStorageState(f.store, { origins: [{ origin: ORIGIN }] }), /opfs: true/);
});

/** Runs an import that may fail, in which case it must say why and leave the store empty. */
async function attempt(action, inspect = () => {}) {
  using store = openStore(":memory:");
  const site = store.origin(ORIGIN);
  await action(store, site).then(() => inspect(site), (error) => {
    assert.match(
      error.message,
      /^The input is|^Nothing was imported|^The storage state|is not a URL|has no origin|quota/,
    );
    assert.deepEqual(store.origins(), []);
  });
}

Deno.test("mangled archives and states fail clearly and change nothing", async () => {
  const tar = await packTar([file("a/b", "text"), file("é".repeat(80), pattern(700))]);
  const json = encode(JSON.stringify(stateOf([{ path: "a/b", type: "file", base64: btoa("text") }])));
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 3 });
  const property = fc.asyncProperty(
    fc.constantFrom(tar, gzipSync(tar), json),
    edits,
    fc.option(fc.nat(), { freq: 2 }),
    (original, edits, cut) => {
      const bytes = Uint8Array.from(original).subarray(0, cut === null ? undefined : cut % original.length);
      for (const [at, value] of edits) bytes[at % bytes.length] = value;
      return attempt((store, site) =>
        original === json ? importStorageState(store, bytes) : importTar(site, bytes, "opfs")
      );
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 300 });
  const shapes = fc.oneof(fc.jsonValue(), fc.jsonValue().map(stateOf), fc.array(fc.jsonValue()).map(stateOf));
  await fc.assert(
    fc.asyncProperty(shapes, (state) => attempt((store) => importStorageState(store, encode(JSON.stringify(state))))),
    { seed: 1, numRuns: 100 },
  );
});

Deno.test("no path in an archive lands outside the target", async () => {
  const path = fc.array(fc.constantFrom("..", ".", "", "a", "..\\b", "C:", "%2e%2e"), { minLength: 1, maxLength: 5 });
  const property = fc.asyncProperty(fc.array(path, { maxLength: 5 }), fc.boolean(), async (paths, skipInvalid) => {
    const archive = await packTar(paths.map((names) => file(names.join("/") || "a")));
    await attempt((_, site) => importTar(site, archive, "opfs/in/here", { skipInvalid }), async (site) => {
      const tree = await opfs(site);
      assert.deepEqual([Object.keys(tree), Object.keys(tree.in)], [["in"], ["here"]]);
    });
  });
  await fc.assert(property, { seed: 1, numRuns: 150 });
});
