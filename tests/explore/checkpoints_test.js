// Checkpoints in the explorer.
// One Node: it drives Chromium.
// Slow: it starts Chromium.
import assert from "node:assert/strict";
import { createFs } from "../../lib/fs/mod.ts";
import { IDBKeyRange } from "../../mod.ts";
import { getSharedStorage } from "../../shared_storage.ts";
import { oneStore, writing } from "../support/databases.js";
import { HOSTILE, openExplorer } from "../support/explorer.js";
import { testWith } from "../support/needs.js";
import { fresh, ORIGIN } from "../support/stores.js";

const NOTES = Array.from({ length: 30 }, (_, i) => `note ${i}\n`).join("");

testWith(["chromium"], "checkpoints are made, compared, restored and deleted", async (t) => {
  using context = fresh();
  const { site } = context;
  const files = createFs(site, "opfs");
  const texts = { "/notes.txt": NOTES, "/old.txt": "moved\n", "/run.sh": "true\n", "/image.bin": "\0a" };
  for (const [path, text] of Object.entries(texts)) files.writeFileSync(path, text);
  const inbox = await site.storageBuckets.open("inbox");
  (await oneStore(inbox, {}, (store) => store.put("letter", 1), "shop")).close();
  const db = await oneStore(site, {}, undefined, "shop");
  await writing(db, (store) => {
    for (let i = 0; i < 2000; i++) store.put({ title: `Book ${i}`, price: 10, added: new Date(0) }, i);
  });
  const cache = await site.caches.open("pages");
  await cache.put(`${ORIGIN}/a`, new Response("first body"));
  site.localStorage.setItem("settings", '{"theme":"dark","size":12}');
  await using explorer = await openExplorer(context.path);
  const { page, row, shows, press } = explorer;
  const rowWith = (...texts) => texts.reduce((rows, hasText) => rows.filter({ hasText }), page.getByRole("row"));
  const confirm = (name) => page.getByRole("dialog").getByRole("button", { name }).click();
  /** Opens a change, and gives the lines that it removes and adds. */
  async function linesOf(...texts) {
    await page.keyboard.press("Escape");
    await page.locator(".details").waitFor({ state: "detached" });
    await rowWith(...texts).click();
    await page.locator(".comparison").first().waitFor();
    return await page.locator(".lines > :is(.added, .removed)").allTextContents();
  }
  await explorer.go({ view: "checkpoints", origin: "https_example.com" });

  await t.step("one is created by the keyboard, and a refused name stays in its field", async () => {
    await page.getByRole("button", { name: "Create checkpoint" }).press("Enter");
    await page.getByLabel("Name", { exact: true }).fill("a/b");
    await page.keyboard.press("Enter");
    await shows("is not a checkpoint's name", "dialog");
    await explorer.assertAccessible("checkpoint-create");
    assert.equal(await page.getByLabel("Name", { exact: true }).inputValue(), "a/b");
    await page.getByLabel("Name", { exact: true }).fill(HOSTILE);
    await page.keyboard.press("Enter");
    await row(HOSTILE).waitFor();
    await explorer.assertAccessible("checkpoints");
    await page.getByRole("grid").press("Enter");
    await shows("Nothing has changed.");
  });

  await t.step("changes name their buckets, renames, modes and links", async () => {
    files.writeFileSync("/notes.txt", NOTES.replace("note 20\n", `${HOSTILE}\r\n`));
    files.writeFileSync("/image.bin", "\0ab");
    files.renameSync("/old.txt", "/new.txt");
    files.chmodSync("/run.sh", 0o755);
    files.symlinkSync("notes.txt", "/latest");
    await new Promise((resolve) => inbox.indexedDB.deleteDatabase("shop").onsuccess = resolve);
    await writing(db, (store) => store.put({ title: "Book 7", price: 12, added: new Date(0) }, 7));
    await cache.put(`${ORIGIN}/a`, new Response("second body"));
    await getSharedStorage(site).set("group", "B");
    await site.storageBuckets.open("drafts", { quota: 5000 });
    site.localStorage.setItem("settings", '{"theme":"light","size":12}');
    await shows("11 changes");
    await rowWith("removed", "database", "shop", "buckets/inbox").waitFor();
    await rowWith("renamed", "/new.txt", "from /old.txt").waitFor();
    await rowWith("/run.sh", "mode 644 → 755").waitFor();
    await rowWith("added", "link", "/latest", "target notes.txt").waitFor();
  });

  await t.step("each kind opens to the lines that differ", async () => {
    assert.deepEqual(await linesOf("changed", "/notes.txt"), ["-note 20", `+${HOSTILE}\\u{d}`]);
    assert.deepEqual(await linesOf("/new.txt"), []);
    assert.deepEqual(await linesOf("/image.bin"), ["-(2 bytes)", "+(3 bytes)"]);
    assert.deepEqual(await linesOf("pages"), ["-first body", "+second body"]);
    assert.deepEqual(await linesOf("group"), ["+B"]);
    assert.ok((await linesOf("drafts")).includes('+  "quota": 5000,'));
    assert.ok((await linesOf("removed", "shop")).includes('-"letter"'));
    await linesOf("settings");
    assert.deepEqual(await page.locator("mark").allTextContents(), ["dark", "light"]);
    assert.deepEqual(await linesOf("changed", "shop"), ['-  "price": 10,', '+  "price": 12,']);
    await shows("s: 7");
    await explorer.assertAccessible("changes");
  });

  await t.step("many records come in parts", async () => {
    await writing(db, (store) => store.delete(IDBKeyRange.lowerBound(100)));
    await shows("s: 148");
    await press("Next");
    await shows("s: 149");
    await press("Previous");
    await shows("s: 7");
  });

  await t.step("restoring and deleting ask first", async () => {
    await press("Restore");
    await confirm("Cancel");
    assert.ok(files.existsSync("/new.txt"));
    const closed = new Promise((resolve) => db.onclose = resolve);
    await press("Restore");
    await confirm("Restore");
    await shows("Nothing has changed.");
    await shows("The database shop in opfs is now as it was at the checkpoint");
    await closed;
    assert.equal(createFs(site, "opfs").readFileSync("/notes.txt", "utf8"), NOTES);
    await press("Delete");
    await confirm("Delete");
    await shows("No checkpoints.");
    assert.deepEqual(await site.checkpoints.list(), []);
  });
});
