// Editing and uploading files in the explorer.
// One Node: it drives Chromium.
// Slow: it starts Chromium.
import assert from "node:assert/strict";
import fs from "node:fs";
import { createFs } from "../../lib/fs/mod.ts";
import { openExplorer } from "../support/explorer.js";
import { testWith } from "../support/needs.js";
import { fresh } from "../support/stores.js";

const FOLDER = { view: "folder", origin: "https_example.com", root: "opfs", path: [] };

const utf16 = (text) => Buffer.from(text, "utf16le");

/** A file's bytes, what is typed in the place of its text, and its bytes after that. */
const EDITS = [
  ["\ufeffa\r\nb\r\n", "a\nnew\nb\n", "\ufeffa\r\nnew\r\nb\r\n"],
  ["a\r\nb\nc\rd\r\ne", "top\na\nB\nc\ne", "top\r\na\r\nB\nc\re"],
  ["a\rb\n\nc", "a\n\nc", "a\r\rc"],
  [Buffer.from([0xe9, 32, 0x81, 0x80, 10]), "é \x81€\nñ", Buffer.from([0xe9, 32, 0x81, 0x80, 10, 0xf1])],
  [utf16("\ufeffж\r\n"), "ж\n😀", utf16("\ufeffж\r\n😀")],
  [utf16("wide\n").swap16(), "wider\n", utf16("wider\n").swap16()],
  ["", "first", "first"],
];

testWith(["chromium"], "the explorer edits and uploads files", async (t) => {
  using context = fresh({ quota: 1_000_000 });
  const files = createFs(context.site, "opfs");
  files.mkdirSync("/up");
  await using explorer = await openExplorer(context.path);
  const { page, row, shows, press, go } = explorer;
  const field = page.getByRole("textbox");

  async function edit(name, before, typed) {
    files.writeFileSync(`/${name}`, before, { mode: 0o755 });
    await go({ ...FOLDER, file: name });
    await page.getByRole("heading", { name, exact: true }).waitFor();
    await press("Edit");
    await field.fill(typed);
  }
  async function assertReloadWarns() {
    const [warning] = await Promise.all([
      page.waitForEvent("dialog"),
      page.evaluate("setTimeout(() => location.reload())"),
    ]);
    assert.equal(warning.type(), "beforeunload");
    await warning.dismiss();
  }

  await t.step("an edit keeps the encoding, the mark, each line's ending and the mode", async () => {
    for (const [i, [before, typed, after]] of EDITS.entries()) {
      await edit(`text ${i}`, before, typed);
      await field.press("Control+s");
      await field.waitFor({ state: "detached" });
      assert.deepEqual(files.readFileSync(`/text ${i}`), Buffer.from(after));
      assert.equal(files.statSync(`/text ${i}`).mode & 0o777, 0o755);
    }
  });

  await t.step("a character that the encoding lacks is refused, and leaving warns", async () => {
    await edit("latin", Buffer.from([0xe9]), "éж");
    await press("Save");
    await shows('Latin-1, which has no "ж"');
    await assertReloadWarns();
    for (const leave of [() => row("text 0").click(), () => page.goBack(), () => field.press("Escape")]) {
      await leave();
      await shows("Discard your changes to latin?", "dialog");
      await page.keyboard.press("Escape");
      await page.getByRole("dialog").waitFor({ state: "detached" });
      assert.equal(await field.inputValue(), "éж");
    }
    await press("Close");
    await press("Discard");
    await field.waitFor({ state: "detached" });
  });

  await t.step("a newer version wipes no typing, and is overwritten only on request", async () => {
    await edit("shared", "old", "mine");
    files.writeFileSync("/shared", "theirs");
    await shows("The file has changed");
    await explorer.assertAccessible("file-editor");
    await press("Save");
    await page.getByRole("dialog").getByRole("button", { name: "Cancel" }).click();
    assert.equal(files.readFileSync("/shared", "utf8"), "theirs");
    await page.locator("textarea:read-write").waitFor();
    await press("Save");
    await press("Overwrite");
    await field.waitFor({ state: "detached" });
    assert.equal(files.readFileSync("/shared", "utf8"), "mine");
  });

  await t.step("a locked file says so, and is saved once it is free", async () => {
    await edit("held", "old", "new");
    const root = await context.site.storage.getDirectory();
    const handle = await (await root.getFileHandle("held")).createSyncAccessHandle();
    await shows("An app has locked this file with a sync access handle");
    await press("Save");
    await shows(/Could not save.*is in use by a sync access handle/);
    handle.close();
    await press("Save");
    await shows(/^new$/, ".preview");
  });

  const local = context.folder("photos");
  fs.mkdirSync(`${local}/empty`, { recursive: true });
  const writeLocal = (text) => Array.from({ length: 30 }, (_, i) => fs.writeFileSync(`${local}/${i}.txt`, text));
  const devTools = await page.context().newCDPSession(page);
  async function drop(...paths) {
    const data = { items: [], files: paths, dragOperationsMask: 1 };
    for (const type of ["dragEnter", "dragOver", "drop"]) {
      await devTools.send("Input.dispatchDragEvent", { type, x: 600, y: 400, data });
    }
  }
  async function pick(button, path) {
    const picker = page.waitForEvent("filechooser");
    await page.getByRole("button", { name: button }).press("Enter");
    await (await picker).setFiles(path);
  }
  async function endsWith(summary) {
    await shows(summary, "#notices");
    assert.equal(await page.locator("#notices > *").count(), 1);
    await press("Dismiss");
  }

  await t.step("a dropped folder arrives whole, and a second time it asks once", async () => {
    await go({ ...FOLDER, path: ["up"] });
    await shows("This folder is empty");
    writeLocal("one");
    await drop(local);
    await endsWith("Uploaded 30 files.");
    assert.equal(files.readdirSync("/up/photos").length, 31);
    writeLocal("two");
    files.unlinkSync("/up/photos/3.txt");
    await drop(local);
    await shows("29 files exist already", "dialog");
    await press("Skip");
    await endsWith("Uploaded 1 of 30 files. Skipped 29 files that existed.");
    assert.equal(files.readFileSync("/up/photos/4.txt", "utf8"), "one");
  });

  await t.step("the keyboard uploads a folder, which replaces only the versions that were asked about", async () => {
    await pick("Upload folder", local);
    await shows("30 files exist already", "dialog");
    files.writeFileSync("/up/photos/5.txt", "newer");
    await press("Replace");
    await endsWith("Uploaded 29 of 30 files. Could not upload photos/5.txt: It has changed.");
    assert.deepEqual([4, 5].map((i) => files.readFileSync(`/up/photos/${i}.txt`, "utf8")), ["two", "newer"]);
  });

  await t.step("a refusal is told once, with its cause", async () => {
    files.rmSync("/up/photos", { recursive: true });
    files.writeFileSync("/up/photos", "");
    await drop(local);
    await endsWith("Uploaded 0 of 30 files. Could not upload photos: A file has that name.");
    files.unlinkSync("/up/photos");
    files.mkdirSync("/up/1.txt");
    await pick("Upload files", [`${local}/1.txt`, `${local}/2.txt`]);
    await endsWith("Uploaded 1 of 2 files. Could not upload 1.txt: A folder has that name.");
    writeLocal("x".repeat(300_000));
    await drop(local);
    await endsWith(/^Uploaded 3 of 30 files. Could not upload [^:]* and 24 more: .*quota/);
    files.rmSync("/up/photos", { recursive: true });
  });

  await t.step("an upload shows progress, warns before leaving, and can be cancelled", async () => {
    writeLocal("three");
    let allowed = 5;
    await page.route("**/photos/*.txt", (route) => allowed-- > 0 && route.continue());
    await drop(local);
    await shows("Uploading 6 of 30 files", "#notices");
    await explorer.assertAccessible("upload");
    await assertReloadWarns();
    await press("Cancel");
    await endsWith("Uploaded 5 of 30 files. The upload was cancelled.");
    assert.equal(files.readdirSync("/up/photos").filter((name) => name !== "empty").length, 5);
  });
});
