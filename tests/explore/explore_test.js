// The page of `originfs explore`, in Chromium.
// One Node: it drives Chromium.
import assert from "node:assert/strict";
import fs from "node:fs";
import { createFs } from "../../lib/fs/mod.ts";
import { openStore } from "../../mod.ts";
import { launch } from "../support/chromium.js";
import { oneStore, writing } from "../support/databases.js";
import { testWith } from "../support/needs.js";
import { output, RUNTIME, start } from "../support/processes.js";
import { ORIGIN, PROJECT, scratch } from "../support/stores.js";

const HOSTILE = `<img src=x onerror=alert(1)>"'&#%?`;
const SVG = `<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"><script>alert(1)</script></svg>`;

/** A tenth of a second of silence. */
function wave() {
  const bytes = Buffer.alloc(844, 128);
  bytes.write("RIFF....WAVEfmt ....................data");
  const fields = { 4: 836, 16: 16, 20: 0x10001, 24: 8000, 28: 8000, 32: 0x80001, 40: 800 };
  for (const [at, value] of Object.entries(fields)) bytes.writeUInt32LE(value, Number(at));
  return bytes;
}

async function fill(site) {
  const files = createFs(site, "opfs");
  await site.checkpoints.create("empty");
  files.mkdirSync("/many");
  for (let i = 1; i <= 250; i++) files.writeFileSync(`/many/file ${i}`, "x".repeat(i));
  files.writeFileSync(`/${HOSTILE}.html`, "<script>alert(1)</script>");
  files.writeFileSync("/picture.svg", SVG);
  files.writeFileSync("/sound.wav", wave());
  const db = await oneStore(site, undefined, undefined, HOSTILE);
  await writing(db, (store) => Array.from({ length: 150 }, (_, i) => store.put({ text: HOSTILE, at: new Date(i) }, i)));
  db.close();
  await (await site.caches.open("pages")).put(`${ORIGIN}/index.html`, new Response("cached"));
  site.localStorage.setItem(HOSTILE, HOSTILE);
  return files;
}

testWith(["chromium", "tar"], "the explorer does its jobs", async (t) => {
  using folder = scratch();
  using store = openStore(folder("store.db"), { quota: 1_000_000 });
  const files = await fill(store.origin(ORIGIN));
  const args = [...RUNTIME.run, `${PROJECT}cli.ts`, "explore", folder("store.db")];
  await using server = start(RUNTIME.program, args, { stdio: ["ignore", "pipe", "ignore"] });
  const url = await server.line();
  await using browser = await launch();
  const page = await browser.newPage();
  page.setDefaultTimeout(10_000);
  const surprises = [];
  page.on("dialog", (dialog) => dialog.dismiss(surprises.push("a script has run")));
  page.on("pageerror", (error) => surprises.push(error.message));
  page.on("request", (request) => request.url().startsWith(url.slice(0, -1)) || surprises.push(request.url()));
  const open = (name) => page.getByRole("link", { name, exact: true }).first().click();
  const press = (name) => page.getByRole("button", { name, exact: true }).click();
  const shows = (text, area = "main") => page.locator(area).getByText(text).first().waitFor();
  const firstRowIs = (name) => page.locator("tbody tr:first-child").getByText(name, { exact: true }).waitFor();
  const download = async (name) => (await Promise.all([page.waitForEvent("download"), open(name)]))[0].path();
  const drop = (name, size) =>
    page.evaluate(([name, size]) => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File(["x".repeat(size)], name));
      dispatchEvent(new DragEvent("drop", { dataTransfer }));
    }, [name, size]);

  await t.step("it lists the origins with usage against quota", async () => {
    await page.goto(url.slice(0, -1));
    await shows("of 976.6 KiB");
    await open(ORIGIN);
  });

  await t.step("it previews a page as text, an image and a sound", async () => {
    await open(`${HOSTILE}.html`);
    await shows("<script>alert(1)</script>", "aside");
    await open("picture.svg");
    await page.waitForFunction(() => document.querySelector("aside img")?.naturalWidth === 9);
    await open("sound.wav");
    await page.waitForFunction(() => document.querySelector("audio")?.duration === 0.1);
    await page.keyboard.press("Escape");
    await page.locator("aside").waitFor({ state: "hidden" });
  });

  await t.step("it sorts and pages a folder, by keyboard too", async () => {
    await page.getByRole("link", { name: "picture.svg", exact: true }).focus();
    for (const key of ["ArrowUp", "ArrowUp", "Enter"]) await page.keyboard.press(key);
    await shows("1 to 100 of 250");
    await press("Next");
    await firstRowIs("file 101");
    await open("Size");
    await firstRowIs("file 1");
    await page.keyboard.press("Enter");
    await firstRowIs("file 250");
  });

  await t.step("it downloads a folder and a file", async () => {
    assert.equal(output("tar", ["-xOf", await download("Download this folder"), "many/file 3"]), "xxx");
    await open("opfs");
    assert.equal(fs.readFileSync(await download("Download picture.svg"), "utf8"), SVG);
  });

  await t.step("it uploads what is dropped, and asks before it replaces", async () => {
    await drop("dropped #1.txt", 3);
    await open("dropped #1.txt");
    await drop("dropped #1.txt", 5);
    await press("Replace");
    await shows("xxxxx", "aside");
  });

  await t.step("it says why an upload and a rename are refused", async () => {
    await drop("large", 2_000_000);
    await shows(/Could not upload large.*quota/, "#notices");
    await press("Dismiss");
    await press("Rename picture.svg");
    await page.getByRole("textbox").fill("sound.wav");
    await page.keyboard.press("Enter");
    await shows("That name is taken", "#notices");
    await press("Dismiss");
  });

  await t.step("it renames, and deletes only after asking", async () => {
    await press(`Rename ${HOSTILE}.html`);
    await page.getByRole("textbox").fill("<b>new");
    await press("Rename");
    await press("Delete <b>new");
    await press("Cancel");
    assert.ok(files.existsSync("/<b>new"));
    await press("Delete <b>new");
    await press("Delete");
    await page.getByRole("link", { name: "<b>new", exact: true }).waitFor({ state: "detached" });
    assert.deepEqual(files.readdirSync("/").sort(), ["dropped #1.txt", "many", "picture.svg", "sound.wav"]);
  });

  await t.step("it follows another process's change", async () => {
    files.writeFileSync("/from the API", "");
    await shows("from the API");
  });

  await t.step("it shows records, caches, localStorage and a checkpoint's diff", async () => {
    await shows(HOSTILE, "nav");
    await open("s");
    await shows("1970-01-01T00:00:00.099Z");
    await press("Next");
    await shows("101 to 150 of 150");
    await open("pages");
    await shows(`${ORIGIN}/index.html`);
    await open("localStorage");
    await shows(HOSTILE);
    await open("empty");
    await shows("opfs/from the API");
  });

  await t.step("a stored SVG is a download, and nothing has run or left the server", async () => {
    const response = await fetch(`${url}files/https_example.com/opfs/picture.svg`, { method: "HEAD" });
    assert.equal(response.headers.get("content-disposition"), "attachment");
    assert.match(response.headers.get("content-security-policy"), /^sandbox/);
    assert.deepEqual(surprises, []);
  });
});
