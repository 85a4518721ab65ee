// Caches in the explorer.
// One Node: it drives Chromium.
// Slow: it starts Chromium.
import assert from "node:assert/strict";
import { HOSTILE, openExplorer } from "../support/explorer.js";
import { testWith } from "../support/needs.js";
import { fresh, ORIGIN } from "../support/stores.js";

const CACHE = { view: "cache", origin: "https_example.com", root: "opfs", name: `${HOSTILE}\ud800` };
const PICTURE = `<svg xmlns="http://www.w3.org/2000/svg" width="40" height="30" onload="alert(1)"/>`;
const LONG_URL = `https://cdn.example/long?${"q".repeat(20_000)}`;

testWith(["chromium"], "a cache's entries are searched, shown and deleted", async (t) => {
  using context = fresh();
  const cache = await context.site.caches.open(CACHE.name);
  const inLanguage = (language) => new Request(`${ORIGIN}/greeting`, { headers: { "accept-language": language } });
  const put = (request, body, headers) => cache.put(request, new Response(body, { headers }));
  await put(inLanguage("en"), "Hello", { vary: "Accept-Language" });
  await put(inLanguage("de"), "Guten Tag", { vary: "Accept-Language", "x-note": HOSTILE });
  await put(`${ORIGIN}/page.html`, "<script>alert(1)</script>", { "content-type": `text/html;${"x".repeat(900)}` });
  await put(`${ORIGIN}/picture.svg`, PICTURE, { "content-type": "image/svg+xml" });
  await put(LONG_URL, null);
  for (let i = 0; i < 300; i++) await put(`${ORIGIN}/item/${i}`, `item ${i}`);
  await using explorer = await openExplorer(context.path);
  const { page, row, shows, press } = explorer;
  const inDetails = (text) => shows(text, ".details");
  const rowWith = (text) => page.getByRole("row").filter({ hasText: text });
  await explorer.go(CACHE);

  await t.step("entries that differ by Vary are told apart, with their headers and bodies", async () => {
    await row("accept-language: en").click();
    await inDetails("Hello");
    await row("accept-language: de").click();
    await inDetails("Guten Tag");
    await inDetails(HOSTILE);
    await inDetails(/^de$/);
    await explorer.assertAccessible("cache");
  });

  await t.step("the open entry follows a newer response", async () => {
    await put(inLanguage("de"), "Grüß Gott", { vary: "Accept-Language" });
    await inDetails("Grüß Gott");
    // It is now the last, and the list has gone there with it.
    await row("/item/299").waitFor();
    await page.getByRole("grid").press("Home");
  });

  await t.step("a page is shown as text and a picture as a picture, and neither runs", async () => {
    await row("/page.html").click();
    await inDetails("<script>alert(1)</script>");
    assert.ok((await row("/page.html").getByRole("gridcell").first().boundingBox()).width > 200);
    const href = await page.getByRole("link", { name: "Download" }).getAttribute("href");
    const { headers, body } = await fetch(explorer.server.url + href);
    await body.cancel();
    assert.equal(headers.get("content-type"), "application/octet-stream");
    await row("/picture.svg").click();
    await page.waitForFunction(() => document.querySelector(".details img")?.naturalWidth === 40);
    await rowWith("cdn.example").click();
    await inDetails("The response has no body.");
  });

  await t.step("an entry that the app deletes is named", async () => {
    await row("/item/3").click();
    await inDetails("item 3");
    await cache.delete(`${ORIGIN}/item/3`);
    await inDetails(`The entry "${ORIGIN}/item/3" does not exist, or has been deleted`);
  });

  await t.step("the keyboard finds one variant, and deletes it alone", async () => {
    await page.getByLabel("Search URLs").fill("GREET");
    await shows(/^2 entries$/);
    await page.getByRole("grid").press("Delete");
    await explorer.assertAccessible("cache-delete");
    await page.keyboard.press("Tab");
    await page.keyboard.press("Enter");
    await shows(/^1 entry$/);
    assert.equal(await cache.match(inLanguage("en")), undefined);
    assert.equal(await (await cache.match(inLanguage("de"))).text(), "Grüß Gott");
  });

  await t.step("a cache is deleted only once that has been confirmed", async () => {
    await press("Delete cache");
    await press("Cancel");
    assert.deepEqual(await context.site.caches.keys(), [CACHE.name]);
    await press("Delete cache");
    await page.getByRole("dialog").getByRole("button", { name: "Delete" }).click();
    await shows("Total");
    assert.deepEqual(await context.site.caches.keys(), []);
  });
});
