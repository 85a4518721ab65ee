// localStorage in the explorer.
// One Node: it drives Chromium.
// Slow: it starts Chromium.
import assert from "node:assert/strict";
import { sites } from "../../lib/web/mod.ts";
import { HOSTILE, openExplorer } from "../support/explorer.js";
import { testWith } from "../support/needs.js";
import { RUNTIME, start } from "../support/processes.js";
import { fresh, ORIGIN, PROJECT } from "../support/stores.js";

const ODD = "one\r\ntwo\nthree\r\ud800 \\r \0 😀";
const LONG_KEY = `long ${"k".repeat(30_000)}`;

/** An app in a process of its own, which prints each `storage` event. */
async function startApp(path) {
  const script = `import ${JSON.stringify(`${PROJECT}lib/browser/mod.ts`)};
    addEventListener("storage", (event) => console.log(JSON.stringify([event.key, event.oldValue, event.newValue])));
    setInterval(() => {}, 1000);
    console.log(localStorage.length);`;
  const env = { ORIGINFS_STORE: path, ORIGINFS_ORIGIN: ORIGIN };
  const app = start(RUNTIME.program, [...RUNTIME.evaluate, script], { env });
  await app.line();
  return app;
}

testWith(["chromium"], "localStorage is searched and edited", async (t) => {
  using context = fresh();
  const storage = context.site.localStorage;
  const items = { theme: "dark", [HOSTILE]: HOSTILE, odd: ODD, [LONG_KEY]: `${"word ".repeat(30_000)}needle` };
  for (const [key, value] of Object.entries(items)) storage.setItem(key, value);
  await using explorer = await openExplorer(context.path);
  const { page, row, shows, press } = explorer;
  const field = page.getByLabel("Value", { exact: true });
  const saved = () => field.waitFor({ state: "detached" });
  async function edit(key) {
    await row(key).click();
    await page.getByRole("heading", { name: key }).waitFor();
    await press("Edit");
  }
  await explorer.go({ view: "local", origin: "https_example.com" });

  await t.step("a search reaches the end of a long value, and so does its view", async () => {
    await page.getByLabel("Search items").fill("NEEDLE");
    await shows(/^1 item$/);
    await page.getByRole("grid").press("Enter");
    await press("Show all");
    assert.equal(await page.locator(".details pre").textContent(), items[LONG_KEY]);
    await page.getByLabel("Search items").fill("");
    await row(HOSTILE).click();
    await shows(HOSTILE, ".details pre >> ..");
    await explorer.assertAccessible("local");
  });

  await t.step("a running app hears of an addition, an edit and a deletion", async () => {
    await using app = await startApp(context.path);
    const heard = async () => JSON.parse(await app.line());
    await press("Add item");
    await page.getByLabel("Key", { exact: true }).waitFor();
    await page.keyboard.type("new");
    await page.keyboard.press("Tab");
    await page.keyboard.type("1");
    await explorer.assertAccessible("local-add");
    await page.keyboard.press("Control+s");
    assert.deepEqual(await heard(), ["new", null, "1"]);
    await edit("new");
    await field.fill("2");
    await press("Save");
    assert.deepEqual(await heard(), ["new", "1", "2"]);
    await press("Delete");
    await page.getByRole("dialog").getByRole("button", { name: "Delete" }).click();
    assert.deepEqual(await heard(), ["new", "2", null]);
    // It leaves nothing in the store if it ends in good order.
    await app.kill("SIGTERM");
  });

  await t.step("an edit changes nothing but what was typed", async () => {
    await edit("odd");
    await field.press("Control+End");
    await page.keyboard.type("\\");
    await press("Save");
    await shows("A backslash must be followed");
    await explorer.assertAccessible("local-edit");
    await field.press("Control+End");
    await page.keyboard.type("\\!");
    await press("Save");
    await saved();
    assert.equal(storage.getItem("odd"), `${ODD}\\!`);
  });

  await t.step("a newer value, a deletion or another item is overwritten only when asked", async () => {
    await edit("theme");
    await field.fill("mine");
    storage.setItem("theme", "theirs");
    await shows("The value has changed since you began");
    await press("Save");
    await shows('The item "theme" has been changed.', "dialog");
    await page.keyboard.press("Escape");
    assert.deepEqual([storage.getItem("theme"), await field.inputValue()], ["theirs", "mine"]);
    storage.removeItem("theme");
    await shows('The item "theme" does not exist');
    await press("Save");
    await shows('The item "theme" has been deleted.', "dialog");
    await press("Overwrite");
    await saved();
    await press("Add item");
    await page.getByLabel("Key", { exact: true }).fill("theme");
    await press("Save");
    await shows('The item "theme" exists already.', "dialog");
    await page.keyboard.press("Escape");
    assert.equal(storage.getItem("theme"), "mine");
  });

  await t.step("typed text is not given up unasked, nor when the quota refuses it", async () => {
    await row("odd").click();
    await shows("Discard your changes", "dialog");
    await page.keyboard.press("Escape");
    const { usage } = await context.site.storage.estimate();
    sites.of(context.site).shelf.setQuotas({ temporary: usage });
    await page.getByLabel("Key", { exact: true }).fill("more");
    await press("Save");
    await shows(/Could not save.*quota/);
    await press("Cancel");
    await press("Discard");
    await saved();
    assert.equal(storage.getItem("more"), null);
  });
});
