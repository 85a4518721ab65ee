// What seedPage does at its edges. round_trip_test.js checks that every type of value arrives.
// One Node: it drives Chromium.
// Slow: it starts Chromium.
import assert from "node:assert/strict";
import { PERSISTENT, TEMPORARY } from "../../mod.ts";
import { seedPage } from "../../transfer.ts";
import { blankSite, launch, visit } from "../support/chromium.js";
import { pattern, put, save } from "../support/files.js";
import { testWith } from "../support/needs.js";
import { describeData, writeRandomData } from "../support/data/origin_data.js";
import { fresh, MiB, ORIGIN } from "../support/stores.js";

function makeDatabase(site, ...values) {
  const request = site.indexedDB.open("db");
  request.onupgradeneeded = () => {
    const store = request.result.createObjectStore("s", { autoIncrement: true });
    for (const value of values) store.put(value);
  };
  return new Promise((resolve) => request.onsuccess = () => resolve(request.result.close()));
}

async function assertSame(page, site) {
  assert.deepEqual(JSON.parse(await page.evaluate(describeData)), JSON.parse(await describeData({ owner: site })));
}

testWith(["chromium"], "seedPage", async (t) => {
  await using server = await blankSite();
  await using browser = await launch();
  const step = (name, fn) =>
    t.step(name, async () => {
      using f = fresh();
      await using context = await browser.newContext();
      await fn(await visit(context, server.origin), f.site);
    });

  await step("refuses a page with no origin, and what is no page", async (page, site) => {
    await page.goto("about:blank");
    await assert.rejects(seedPage(page, site), { name: "TypeError", message: /"about:blank".*page\.goto/ });
    await assert.rejects(seedPage(site, page), TypeError);
    await assert.rejects(seedPage({}, site), /must be a Playwright page/);
  });

  await step("works under a strict content security policy, where stored text stays text", async (page, site) => {
    const headers = { "content-security-policy": "default-src 'none'; require-trusted-types-for 'script'" };
    await page.route("**/strict", (route) => route.fulfill({ headers, contentType: "text/html", body: "<p>" }));
    await page.goto(`${server.origin}/strict`);
    const text = "\"'`${globalThis.ran = 1}`\n</script>";
    site.localStorage.setItem(text, text);
    await makeDatabase(site, { [text]: text, ["__proto__"]: { ran: 1 }, then: 1 });
    await seedPage(page, site);
    await assertSame(page, site);
    assert.equal(await page.evaluate("globalThis.ran"), undefined);
  });

  await step("sends long files, Blobs, strings and bodies in short pieces", async (page, site) => {
    const bytes = pattern(MiB + 5);
    await save(await site.storage.getDirectory(), "long", bytes);
    await makeDatabase(site, new Blob([bytes]), bytes, `${"😀".repeat(0.6 * MiB)}x${"😀".repeat(0.6 * MiB)}`);
    await (await site.caches.open("c")).put(`${ORIGIN}/long`, new Response(bytes));
    const lengths = [];
    const watched = {
      async evaluateHandle(expression) {
        const handle = await page.evaluateHandle(expression);
        const evaluate = (pageFunction, [method, text]) => {
          lengths.push(text.length);
          return handle.evaluate(pageFunction, [method, text]);
        };
        return { evaluate, dispose: () => handle.dispose() };
      },
    };
    const { files, records } = await seedPage(watched, site);
    assert.deepEqual([files, records, Math.max(...lengths)], [1, 4, MiB]);
    await assertSame(page, site);
  });

  await step("replaces what has the same names, and keeps the rest", async (page, site) => {
    await writeRandomData({ seed: 2, level: 2, owner: site });
    await save(await site.storage.getDirectory(), "was a directory", "text");
    await page.evaluate(writeRandomData, { seed: 2, level: 2 });
    await page.evaluate(async () => {
      await (await navigator.storage.getDirectory()).getDirectoryHandle("was a directory", { create: true });
      await (await caches.open((await caches.keys())[0])).put("/stale", new Response(""));
      localStorage.setItem("own", "kept");
    });
    assert.deepEqual((await seedPage(page, site)).skipped, []);
    site.localStorage.setItem("own", "kept");
    await assertSame(page, site);
  });

  await step("writes temporary and persistent files, and keeps a handle to a file that is gone", async (page, site) => {
    const root = await site.storage.getDirectory();
    await put((await site.requestFileSystem(TEMPORARY)).root, "t.txt", "temporary");
    await put((await site.requestFileSystem(TEMPORARY)).root, "both", "temporary");
    await put((await site.requestFileSystem(PERSISTENT)).root, "p.txt", "persistent");
    await save(root, "both", "opfs");
    await makeDatabase(site, await root.getFileHandle("gone", { create: true }));
    await root.removeEntry("gone");
    const { records, skipped } = await seedPage(page, site);
    assert.equal(records, 1);
    assert.deepEqual(skipped, [`The file "temporary/both" is left out: Chromium keeps the OPFS file in its place`]);
    const read = (path) =>
      page.evaluate(async (path) => {
        const entry = await new Promise((ok) =>
          webkitResolveLocalFileSystemURL(`filesystem:${origin}/${path}`, ok, () => ok())
        );
        return entry && (await new Promise((ok) => entry.file(ok))).text();
      }, path);
    const texts = await Promise.all(
      ["temporary/t.txt", "persistent/p.txt", "temporary/both", "temporary/gone"].map(read),
    );
    assert.deepEqual(texts, ["temporary", "persistent", "opfs", undefined]);
  });

  await step("names what an insecure page has no API for, and carries the rest", async (page, site) => {
    await page.route("**/*", (route) => route.fulfill({ contentType: "text/html", body: "<p>" }));
    await page.goto("http://insecure.test/");
    await save(await site.storage.getDirectory(), "file", "text");
    await (await site.caches.open("c")).put(`${ORIGIN}/`, new Response("text"));
    await makeDatabase(site, "kept");
    const { files, records, skipped } = await seedPage(page, site);
    assert.deepEqual([files, records], [0, 1]);
    assert.match(skipped.join("\n"), /^.*no secure context, has no OPFS.*\n.*has no caches.*$/);
  });

  await step("says so if the page has a database open, and stops at a signal", async (page, site) => {
    await makeDatabase(site, 1);
    await assert.rejects(seedPage(page, site, { signal: AbortSignal.abort() }), { name: "AbortError" });
    await page.evaluate(() => new Promise((ok) => (globalThis.held = indexedDB.open("db")).onsuccess = () => ok()));
    await assert.rejects(seedPage(page, site), { name: "NoModificationAllowedError", message: /"db" is open/ });
  });
});
