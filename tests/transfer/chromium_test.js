// Files in and out of a real Chromium.
// One Node: it drives Chromium.
// Slow: it starts Chromium.
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import * as fs from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { exportStorageState, importChromiumProfile, importStorageState } from "../../transfer.ts";
import { PERSISTENT, TEMPORARY } from "../../mod.ts";
import { blankSite, launch, launchProfile, visit } from "../support/chromium.js";
import { assertBytes, entryTree, handleTree, loadBytes, pattern, save, until } from "../support/files.js";
import { testWith } from "../support/needs.js";
import { originfs, output, RUNTIME, start } from "../support/processes.js";
import { fresh, MiB, ORIGIN, PROJECT, scratch } from "../support/stores.js";

const test = (name, fn) => testWith(["chromium", "ffmpeg"], name, fn);

/** Runs in a page: writes a tree of texts into OPFS, or into a bucket. */
async function writeTree([tree, bucket]) {
  const fill = async (directory, entries) => {
    for (const [name, value] of Object.entries(entries)) {
      if (typeof value === "object") await fill(await directory.getDirectoryHandle(name, { create: true }), value);
      else {await new Blob([value]).stream().pipeTo(
          await (await directory.getFileHandle(name, { create: true })).createWritable(),
        );}
    }
  };
  const owner = bucket ? await navigator.storageBuckets.open(bucket.name, bucket) : navigator.storage;
  await fill(await owner.getDirectory(), tree);
}

/** Runs in a page: writes a file through the Entries API. */
async function writeEntry([type, name, base64]) {
  const call = (action) => new Promise(action);
  const { root } = await call((ok, fail) => webkitRequestFileSystem(type, 1e7, ok, fail));
  const entry = await call((ok, fail) => root.getFile(name, { create: true }, ok, fail));
  const writer = await call((ok, fail) => entry.createWriter(ok, fail));
  await call((ok, fail) => {
    Object.assign(writer, { onwrite: ok, onerror: fail });
    writer.write(new Blob([Uint8Array.from(atob(base64), (character) => character.charCodeAt(0))]));
  });
}

const filesIn = (folder) =>
  fs.readdirSync(folder, { recursive: true }).sort().map((name) => join(folder, name))
    .filter((path) => fs.lstatSync(path).isFile());

const fingerprint = (folder) =>
  filesIn(folder).map((
    path,
  ) => [path, fs.statSync(path).mtimeMs, createHash("sha1").update(fs.readFileSync(path)).digest("hex")]);

test("a profile that Chromium wrote imports with the same names and bytes", async (t) => {
  using folder = scratch();
  await using server = await blankSite();
  const profile = folder("data");
  const embedded = `http://localhost:${server.port}`;
  const expires = Date.now() + 86_400_000;
  const many = Object.fromEntries(
    Array.from({ length: 120 }, (_, i) => [`${"long name ".repeat(9)}${i}`, `text ${i}`]),
  );
  const tree = { "é 😀.txt": "accents", empty: {}, many, deep: { er: { "A.txt": "upper", "a.txt": "" } } };
  const bytes = pattern(300_000);
  const base64 = (data) => Buffer.from(data).toString("base64");
  {
    await using browser = await launchProfile(profile);
    const page = await visit(browser, server.origin);
    await page.evaluate(writeTree, [{ ...tree, removed: "gone", before: "moved" }]);
    await page.evaluate(writeEntry, [PERSISTENT, "kept.txt", base64("kept")]);
    await page.evaluate(writeTree, [{ mail: "in a bucket" }, { name: "inbox", quota: 1e6, expires }]);
    await page.evaluate(
      (url) =>
        new Promise((onload) =>
          document.body.append(Object.assign(document.createElement("iframe"), { src: url, onload }))
        ),
      embedded,
    );
    await page.frames()[1].evaluate(writeTree, [{ where: "embedded" }]);
    await (await visit(browser, embedded)).evaluate(writeTree, [{ where: "first party" }]);
  }
  {
    // Opening the profile again folds the logs into tables, which the later changes then override.
    await using browser = await launchProfile(profile);
    const page = await visit(browser, server.origin);
    await page.evaluate(writeEntry, [TEMPORARY, "entry.bin", base64(bytes)]);
    await page.evaluate(async () => {
      const root = await navigator.storage.getDirectory();
      await root.removeEntry("removed");
      await (await root.getFileHandle("before")).move("after");
    });
  }
  const before = fingerprint(profile);
  assert.ok(before.some(([path]) => /File System.*\.ldb$/.test(path)), "the profile has no LevelDB table to read");

  await t.step("each file system goes to its origin, root and partition", async () => {
    using f = fresh();
    assert.deepEqual((await importChromiumProfile(f.store, profile)).skipped, []);
    const site = f.store.origin(server.origin);
    const root = await site.storage.getDirectory();
    assertBytes(await loadBytes(await root.getFileHandle("entry.bin")), bytes);
    await root.removeEntry("entry.bin");
    assert.deepEqual(await handleTree(root), { ...tree, after: "moved" });
    assert.deepEqual(await entryTree((await site.requestFileSystem(PERSISTENT)).root), { "kept.txt": "kept" });
    const bucket = await site.storageBuckets.open("inbox");
    assert.deepEqual(await handleTree(await bucket.getDirectory()), { mail: "in a bucket" });
    assert.deepEqual([(await bucket.estimate()).quota, await bucket.expires()], [1e6, expires]);
    const filesOf = async (options) => handleTree(await f.store.origin(embedded, options).storage.getDirectory());
    assert.deepEqual(await filesOf(), { where: "first party" });
    assert.deepEqual(await filesOf({ topLevelSite: server.origin }), { where: "embedded" });
  });

  await t.step("the command picks an origin, and --temporary applies the portable rule", () => {
    const args = ["import", folder("cli.db"), join(profile, "Default"), server.origin, "--temporary"];
    const refused = originfs(args);
    assert.equal(refused.status, 1);
    assert.match(refused.stderr, /already exists as[^]*--skip-invalid/);
    assert.equal(originfs(["ls", folder("cli.db")]).stdout, "");
    assert.equal(originfs([...args, "--skip-invalid"]).status, 0);
    assert.equal(originfs(["ls", folder("cli.db"), server.origin]).stdout, "buckets/inbox/\npersistent/\ntemporary/\n");
  });

  await t.step("the profile is left as it was", () => assert.deepEqual(fingerprint(profile), before));

  await t.step("whichever index is damaged, every file's content arrives somewhere", async () => {
    const indexes = before.map(([path]) => path)
      .filter((path) =>
        /(File ?System.*(\.ldb|\.log|CURRENT|MANIFEST-\d+)|QuotaManager)$/.test(path) && fs.statSync(path).size
      );
    using whole = fresh();
    const { files, bytes } = await importChromiumProfile(whole.store, profile);
    let reports = 0;
    const property = fc.asyncProperty(fc.constantFrom(...indexes), fc.nat(), fc.boolean(), async (path, at, cut) => {
      using f = fresh();
      const original = fs.readFileSync(path);
      const changed = Buffer.from(original);
      changed[at % changed.length] ^= 0x55;
      fs.writeFileSync(path, cut ? original.subarray(0, at % original.length) : changed);
      const result = await importChromiumProfile(f.store, profile).finally(() => fs.writeFileSync(path, original));
      assert.deepEqual([result.files, result.bytes], [files, bytes]);
      if (result.skipped.length > 0) reports++;
    });
    await fc.assert(property, { seed: 1, numRuns: 40 });
    assert.ok(reports > 10);
  });
});

test("Playwright's storage state goes from a browser to a store and back", async () => {
  using f = fresh();
  await using server = await blankSite();
  await using browser = await launch();
  const tree = { "é.txt": "from the browser", empty: {}, nothing: "", a: { b: { c: "deep" } } };
  const first = await browser.newContext();
  await (await visit(first, server.origin)).evaluate(writeTree, [tree]);
  await importStorageState(f.store, await first.storageState({ opfs: true }));
  const root = await f.store.origin(server.origin).storage.getDirectory();
  assert.deepEqual(await handleTree(root), tree);

  const bytes = pattern(MiB + 2);
  await save(root, "prepared.bin", bytes);
  assert.equal(originfs(["export", f.path, f.folder("state.json")]).status, 0);
  for (const storageState of [await exportStorageState(f.store), f.folder("state.json")]) {
    const context = await browser.newContext({ storageState });
    const digest = await (await visit(context, server.origin)).evaluate(async () => {
      const file = await (await (await navigator.storage.getDirectory()).getFileHandle("prepared.bin")).getFile();
      return [...new Uint8Array(await crypto.subtle.digest("SHA-256", await file.arrayBuffer()))];
    });
    assert.deepEqual(digest, [...createHash("sha256").update(bytes).digest()]);
    const byPath = ({ origins }) => Object.fromEntries(origins[0].opfs.map((entry) => [entry.path, entry]));
    assert.deepEqual(byPath(await context.storageState({ opfs: true })), byPath(await exportStorageState(f.store)));
  }
});

test("a served video plays and seeks, and a served page runs no script", async () => {
  using f = fresh();
  const video = f.folder("video.webm");
  const root = await f.site.storage.getDirectory();
  output("ffmpeg", [
    ..."-v error -f lavfi -i testsrc=duration=30:size=160x120:rate=10 -c:v libvpx -g 10".split(" "),
    video,
  ]);
  await save(root, "video.webm", fs.readFileSync(video));
  await save(root, "page.html", "<title>inert</title><script>document.title = 'ran'</script>");
  await using server = start(RUNTIME.program, [...RUNTIME.run, `${PROJECT}cli.ts`, "serve", f.path, ORIGIN]);
  const base = (await server.line()).split(" ").at(-1);
  await using browser = await launch();
  await using other = await blankSite();
  const embedding = await visit(browser, other.origin);
  await embedding.setContent(`<video src="${base}opfs/video.webm"></video>`);
  for (const page of [embedding, await visit(browser, `${base}opfs/video.webm`)]) {
    // Polled from here, because a sandboxed page calls no listeners.
    const state = () =>
      page.evaluate(() => {
        const { readyState, currentTime, seeking, duration, error } = document.querySelector("video");
        return { readyState, currentTime, seeking, duration, error: error?.message };
      });
    await until(async () => (await state()).readyState >= 2);
    assert.equal((await state()).duration, 30);
    await page.evaluate(() =>
      void Object.assign(document.querySelector("video"), { muted: true, currentTime: 25 }).play()
    );
    assert.ok((await state()).currentTime >= 25, "the video is not seekable");
    await until(async () => (await state()).currentTime > 25.2);
  }
  assert.equal(await (await visit(browser, `${base}opfs/page.html`)).title(), "inert");
});
