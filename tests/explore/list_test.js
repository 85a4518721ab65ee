// The list that all of the explorer's views use, here with files in it.
// One Node: it drives Chromium.
// Slow: it starts Chromium.
import assert from "node:assert/strict";
import { createFs } from "../../lib/fs/mod.ts";
import { openExplorer } from "../support/explorer.js";
import { testWith } from "../support/needs.js";
import { fresh } from "../support/stores.js";

const COUNT = 3000;
const FOLDER = { view: "folder", origin: "https_example.com", root: "opfs", path: [] };

testWith(["chromium"], "a list scrolls, follows changes and keeps its place", async (t) => {
  using context = fresh();
  const files = createFs(context.site, "opfs");
  for (let i = 1; i <= COUNT; i++) files.writeFileSync(`/file ${i}`, "");
  await using explorer = await openExplorer(context.path);
  const { page, row, shows } = explorer;
  const grid = page.getByRole("grid");
  const topOf = async (name) => Math.round((await row(name).boundingBox()).y);
  const isOpen = (name) => row(name).and(page.locator("[aria-selected=true]")).waitFor();
  await explorer.go(FOLDER);

  await t.step("the keyboard reaches every row, of which few exist at a time", async () => {
    await row("file 1").waitFor();
    await grid.press("End");
    await row(`file ${COUNT}`).waitFor();
    await grid.press("ArrowUp");
    await grid.press("Enter");
    await isOpen(`file ${COUNT - 1}`);
    assert.ok(await page.getByRole("row").count() < 60);
    await explorer.assertAccessible("list");
  });

  await t.step("Reload and Back lead to the same rows", async () => {
    await grid.evaluate((element) => element.scrollTop = 1500 * 32);
    await row("file 1505").click();
    const top = await topOf("file 1505");
    await page.reload();
    assert.equal(await topOf("file 1505"), top);
    await page.getByRole("link", { name: /^originfs/ }).click();
    await shows("1 origin");
    await page.goBack();
    assert.equal(await topOf("file 1505"), top);
  });

  await t.step("rows that are added above move nothing, and leave selected text alone", async () => {
    await page.mouse.move(0, 0);
    const top = await topOf("file 1505");
    await row("file 1507").getByText("file 1507").selectText();
    for (let i = 0; i < 400; i++) files.writeFileSync(`/added ${i}`, "");
    await shows("3,400 entries");
    assert.equal(await topOf("file 1505"), top);
    assert.equal(await page.evaluate("getSelection().toString().trim()"), "file 1507");
    await page.evaluate("getSelection().removeAllRanges()");
  });

  await t.step("no click is lost while another process writes 20 times a second", async () => {
    let written = 0;
    const writer = setInterval(() => files.writeFileSync(`/busy ${written++}`, ""), 50);
    try {
      for (let i = 0; i < 30; i++) {
        const name = `file ${1503 + i % 7}`;
        const { x, y } = await row(name).boundingBox();
        await page.mouse.click(x + 40, y + 16, { delay: 80 });
        await isOpen(name);
      }
    } finally {
      clearInterval(writer);
    }
    await shows(`${(COUNT + 400 + written).toLocaleString("en")} entries`);
  });

  await t.step("a list that shrinks shows what remains", async () => {
    for (const name of files.readdirSync("/")) if (name !== "file 7") files.unlinkSync(`/${name}`);
    await shows(/^1 entry$/);
    await row("file 7").waitFor();
  });
});
