// `originfs explore --read-only`.
// One Node: it drives Chromium.
// Slow: it starts Chromium.
import assert from "node:assert/strict";
import { ACTIONS } from "../../lib/explore/server.ts";
import { createFs } from "../../lib/fs/mod.ts";
import { openExplorer, serveExplorer } from "../support/explorer.js";
import { testWith } from "../support/needs.js";
import { fresh, ORIGIN } from "../support/stores.js";

const origin = "https_example.com";

async function statusOf(url, init) {
  const response = await fetch(url, init);
  await response.arrayBuffer();
  return response.status;
}

async function fill(site) {
  createFs(site, "opfs").writeFileSync("/a", "text");
  site.localStorage.setItem("theme", "dark");
  await (await site.caches.open("pages")).put(`${ORIGIN}/page`, new Response("body"));
  await site.checkpoints.create("pages");
}

Deno.test("every action and every change by WebDAV is refused", async () => {
  using context = fresh();
  await fill(context.site);
  await using writable = await serveExplorer(context.path);
  await using server = await serveExplorer(context.path, ["--read-only"]);
  const body = JSON.stringify({ origin, root: "opfs", name: "pages", id: '"theme"', key: "k", value: "v" });
  assert.ok(ACTIONS.has("restoreCheckpoint"));
  for (const action of ACTIONS.keys()) {
    assert.equal(await statusOf(`${server.url}api/${action}`, { method: "POST", body }), 403, action);
    // Elsewhere it is the empty body that is refused, with a reason.
    const status = await statusOf(`${writable.url}api/${action}`, { method: "POST", body: "{}" });
    assert.ok([400, 404].includes(status), `${action}: ${status}`);
  }
  const allowed = (await fetch(`${writable.url}files/`, { method: "OPTIONS" })).headers.get("allow").split(", ");
  const changing = allowed.filter((method) => !["OPTIONS", "GET", "HEAD", "PROPFIND"].includes(method));
  assert.ok(changing.includes("PUT"));
  const file = `${server.url}files/${origin}/opfs/a`;
  for (const method of changing) {
    assert.equal(await statusOf(file, { method, headers: { destination: `${file}2` } }), 403, method);
  }
  assert.deepEqual(await context.site.checkpoints.diff("pages"), []);
});

testWith(["chromium"], "the page shows all, follows changes, and offers none", async () => {
  using context = fresh();
  await fill(context.site);
  await using explorer = await openExplorer(context.path, ["--read-only"]);
  const { page, shows } = explorer;
  await shows("read-only", "nav");
  context.site.localStorage.setItem("theme", "light");
  const screens = [
    [{ view: "local" }, "theme", "5 characters"],
    [{ view: "cache", root: "opfs", name: "pages" }, "/page", /^body$/],
    [{ view: "checkpoints" }, "pages", "1 change"],
    [{ view: "diff", name: "pages" }, "theme", "light"],
  ];
  for (const [route, name, opened] of screens) {
    await explorer.go({ ...route, origin });
    await explorer.row(name).waitFor();
    await page.getByRole("grid").press("Delete");
    const offers = page.getByRole("button", { name: /Add|Create|Delete|Edit|Restore/ });
    assert.equal(await offers.count(), 0);
    await page.getByRole("grid").press("Enter");
    await shows(opened);
    assert.equal(await offers.count(), 0);
  }
  await explorer.go({ view: "origin", origin });
  await shows("The contents of 1 file");
});
