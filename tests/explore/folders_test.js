// The explorer's folders and previews.
// One Node: it drives Chromium.
// Slow: it starts Chromium.
import assert from "node:assert/strict";
import fs from "node:fs";
import { createFs } from "../../lib/fs/mod.ts";
import { HOSTILE, openExplorer, serveExplorer } from "../support/explorer.js";
import { testWith } from "../support/needs.js";
import { output } from "../support/processes.js";
import { fresh } from "../support/stores.js";

const FOLDER = { view: "folder", origin: "https_example.com", root: "opfs", path: [] };
const SVG = `<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"><script>alert(1)</script></svg>`;
/** Its characters straddle the ends of the preview's parts. */
const LONG = `a${"😀".repeat(40_000)}the end`;

/** A tenth of a second of silence. */
function wave() {
  const bytes = Buffer.alloc(844, 128);
  bytes.write("RIFF....WAVEfmt ....................data");
  const fields = { 4: 836, 16: 16, 20: 0x10001, 24: 8000, 28: 8000, 32: 0x80001, 40: 800 };
  for (const [at, value] of Object.entries(fields)) bytes.writeUInt32LE(value, Number(at));
  return bytes;
}

function fill(site) {
  const files = createFs(site, "opfs");
  files.mkdirSync("/many/deep", { recursive: true });
  for (let i = 1; i <= 12; i++) files.writeFileSync(`/many/file ${i}`, "x".repeat(20 - i));
  const contents = {
    "many/deep/Needle.txt": "found",
    [`${HOSTILE}.html`]: "<script>alert(1)</script>",
    "picture.svg": SVG,
    "sound.wav": wave(),
    "damaged.png": "no picture",
    "damaged.mp4": "no film",
    "small.bin": Buffer.from([0, 1, 65, 255]),
    "latin.txt": Buffer.from("café crème", "latin1"),
    "wide.txt": Buffer.from("\ufeffжук", "utf16le").swap16(),
    "unmarked.txt": Buffer.from("plain wide", "utf16le"),
    "long.txt": LONG,
    "late.txt": Buffer.from(`${"a".repeat(70_000)}née`, "latin1"),
    "source.ts": "let typed;",
  };
  for (const [name, bytes] of Object.entries(contents)) files.writeFileSync(`/${name}`, bytes);
  files.chmodSync("/source.ts", 0o750);
  files.symlinkSync("many/file 1", "/shortcut");
  return files;
}

testWith(["chromium", "tar"], "the explorer shows and changes folders", async (t) => {
  using context = fresh();
  const files = fill(context.site);
  await using explorer = await openExplorer(context.path);
  const { page, row, shows, press, go } = explorer;
  const grid = page.getByRole("grid");
  const open = (name) => row(name).getByText(name, { exact: true }).click();
  const rowIs = (index, name) => row(name).and(page.locator(`[aria-rowindex="${index + 1}"]`)).waitFor();
  const saved = async (start) => (await Promise.all([page.waitForEvent("download"), start()]))[0].path();
  await go(FOLDER);

  await t.step("a link has its target, and a file its mode", async () => {
    await row("shortcut").getByText("→ many/file 1").waitFor();
    await row("source.ts").getByText("rwxr-x---").waitFor();
    await explorer.assertAccessible("folder");
    const { y } = await row("shortcut").boundingBox();
    await open("shortcut");
    await shows("This is a symbolic link to many/file 1");
    assert.equal((await row("shortcut").boundingBox()).y, y);
  });

  await t.step("a page is text, an SVG a picture and a sound plays, and nothing runs", async () => {
    await open(`${HOSTILE}.html`);
    await shows("<script>alert(1)</script>");
    await open("picture.svg");
    await page.waitForFunction(() => document.querySelector(".preview img")?.naturalWidth === 9);
    await open("sound.wav");
    await page.waitForFunction(() => document.querySelector("audio")?.duration === 0.1);
  });

  await t.step("damaged media get a message, other bytes hex, and text its encoding", async () => {
    const expected = {
      "damaged.mp4": "This video is damaged",
      "latin.txt": "café crème",
      "wide.txt": /^жук$/,
      "unmarked.txt": "plain wide",
      "source.ts": "let typed;",
      "damaged.png": "This image is damaged",
      "small.bin": /00000000 +00 01 41 ff +\.\.A\./,
    };
    for (const [name, text] of Object.entries(expected)) {
      await open(name);
      await shows(text, ".preview");
    }
    await explorer.assertAccessible("hex");
  });

  await t.step("the parts of a long text add up to all of it", async () => {
    await open("long.txt");
    await shows("of 3");
    let text = "";
    for (const start of [/^a😀/, /^(😀)+$/, /the end$/]) {
      text += await page.locator(".preview pre").getByText(start).textContent();
      await press("Next");
    }
    assert.equal(text, LONG);
    await open("late.txt");
    await shows("of 2");
    await press("Next");
    await shows(/anée$/);
  });

  await t.step("a search finds names at any depth", async () => {
    await page.getByRole("searchbox", { name: "Search by name" }).fill("NEEDLE");
    await shows(/^1 match$/);
    await row("Needle.txt").getByText("in many/deep").click();
    await shows(/^found$/);
    await explorer.assertAccessible("file-search");
    await page.getByRole("searchbox", { name: "Search by name" }).fill("%");
    await rowIs(1, `${HOSTILE}.html`);
  });

  await t.step("the keyboard goes in and out of folders, and sorts", async () => {
    await go(FOLDER);
    await rowIs(1, "many");
    for (const key of ["Home", "Enter"]) await grid.press(key);
    await rowIs(11, "file 10");
    await page.getByRole("button", { name: "Size" }).press("Enter");
    await rowIs(2, "file 12");
    await page.keyboard.press("Enter");
    await rowIs(2, "file 1");
    await grid.press("Backspace");
    await row("sound.wav").waitFor();
  });

  await t.step("a file and a folder are downloaded, and a failure is told", async () => {
    assert.equal(fs.readFileSync(await saved(() => press("Download picture.svg")), "utf8"), SVG);
    const tar = await saved(() => page.getByRole("link", { name: "Download folder" }).click());
    assert.equal(output("tar", ["-xOf", tar, "opfs/many/deep/Needle.txt"]), "found");
    await go({ ...FOLDER, path: ["gone"] });
    await page.getByRole("link", { name: "Download folder" }).click();
    await shows("Could not download gone.tar. There is nothing of that name", "#notices");
    await press("Dismiss");
  });

  await t.step("a folder is made, renamed and deleted by keyboard, and a refusal keeps the name", async () => {
    await go(FOLDER);
    await page.getByRole("button", { name: "New folder" }).press("Enter");
    await page.getByRole("textbox").fill("a <b>");
    await page.keyboard.press("Enter");
    await rowIs(1, "a <b>");
    for (const key of ["Home", "F2"]) await grid.press(key);
    for (const [name, cause] of [["..", "cannot be"], ["x/y", '"x/y"'], ["many", "That name is taken"]]) {
      await page.getByRole("textbox").fill(name);
      await page.keyboard.press("Enter");
      await shows(cause, "dialog");
      assert.equal(await page.getByRole("textbox").inputValue(), name);
    }
    await explorer.assertAccessible("rename");
    await page.getByRole("textbox").fill("b #1");
    await page.keyboard.press("Enter");
    await rowIs(1, "b #1");
    await page.keyboard.press("Delete");
    await shows("Delete b #1 and all that is in it?", "dialog");
    assert.ok(files.existsSync("/b #1"));
    for (const key of ["Tab", "Enter"]) await page.keyboard.press(key);
    await rowIs(1, "many");
    assert.ok(!files.existsSync("/b #1"));
  });

  await t.step("what has been deleted is named", async () => {
    await go({ ...FOLDER, path: ["many", "deep"], file: "Needle.txt" });
    await shows(/^found$/);
    files.unlinkSync("/many/deep/Needle.txt");
    await shows('The file "Needle.txt" does not exist');
    files.rmSync("/many", { recursive: true });
    await shows('The folder "many" does not exist');
    await go({ ...FOLDER, root: "buckets/inbox" });
    await shows('The bucket "inbox" does not exist');
  });

  await t.step("a read-only explorer offers no change", async () => {
    await using server = await serveExplorer(context.path, ["--read-only"]);
    const other = await page.context().browser().newPage();
    await other.goto(`${server.url}#${encodeURIComponent(JSON.stringify({ ...FOLDER, file: "latin.txt" }))}`);
    await other.getByText("café crème").waitFor();
    await other.getByRole("button", { name: "Download latin.txt" }).waitFor();
    assert.equal(await other.locator("main").getByRole("button", { name: /Edit|Rename|Delete|Upload|New/ }).count(), 0);
  });
});
