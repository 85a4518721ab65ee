// A tab, from its opening to its end.
import assert from "node:assert/strict";
import { pageProgram, pageTest as test, writeFiles } from "../../support/pages.js";
import { output, run } from "../../support/processes.js";
import { scratch } from "../../support/stores.js";

test("a tab's script runs on each load, with modules of its own", async ({ assert, openTab }) => {
  const tab = await openTab("/inbox/?q", { script: "/app.js" });
  await tab.reload();
  assert.deepEqual(await tab.evaluate(() => [sessionStorage.loads, count, location.search]), ["2", 1, "?q"]);
  assert.equal(await tab.evaluate(async () => (await import("/counter.js")).next()), 2);
  const other = await openTab("/", { script: () => globalThis.mark = new Date(5) });
  assert.deepEqual(await other.evaluate("mark"), new Date(5));
}, {
  "app.js": `import { next } from "./counter.js";
    globalThis.count = next();
    sessionStorage.loads = Number(sessionStorage.loads ?? 0) + 1;`,
  "counter.js": "let count = 0; export const next = () => ++count;",
});

test("what a tab throws reaches the test with its stack", async ({ assert, fired, openTab }) => {
  await assert.rejects(openTab("/", { script: "/broken.js" }), { name: "RangeError", stack: /broken\.js:2/ });
  await assert.rejects(openTab("/", { script: "/missing.js" }), /missing\.js/);
  await assert.rejects(openTab("https://other.example/"), { name: "SecurityError" });
  const tab = await openTab();
  await assert.rejects(tab.evaluate(() => structuredClone(() => {})), { name: "DataCloneError" });
  addEventListener("error", (event) => event.preventDefault());
  const heard = fired(globalThis, "error");
  // A tab keeps no process alive, unless the test is waiting for its answer.
  const keepAlive = setInterval(() => {}, 1000);
  await tab.evaluate(() => void setTimeout(() => null.late));
  assert.match((await heard).message, /TypeError/);
  clearInterval(keepAlive);
  assert.equal(await tab.evaluate("1 + 1"), 2);
}, { "broken.js": "\nthrow new RangeError();" });

test("an object that a tab throws shows its fields", async ({ assert, openTab }) => {
  const tab = await openTab();
  await assert.rejects(tab.evaluate(() => Promise.reject({ status: 404 })), /status: 404/);
  await assert.rejects(tab.evaluate(() => Promise.reject(Object.create(null))), /null prototype/);
});

Deno.test("a shared worker that could not start is not waited for", () => {
  using folder = scratch();
  const [program, args, options] = pageProgram(folder, async ({ controls, fired }) => {
    await fired(new SharedWorker("data:text/javascript,"), "error");
    await controls.setOffline(true);
    console.log(navigator.onLine);
  });
  const env = { ...options.env, ORIGINFS_STORE: ":memory:" };
  assert.equal(output(program, args, { ...options, env }), "false\n");
});

Deno.test("import() in a tab prints no warning", () => {
  using folder = scratch();
  writeFiles(folder, { "word.mjs": `export default "imported";` });
  const { stdout, stderr } = run(...pageProgram(folder, async ({ openTab, pause }) => {
    const tab = await openTab();
    console.log(await tab.evaluate(async () => (await import("/word.mjs")).default));
    await pause(100);
    await tab.close();
  }));
  assert.deepEqual([stdout, stderr], ["imported\n", ""]);
});

test("a tab's console is the test's", async ({ assert, openTab }) => {
  const { log } = console;
  const lines = [];
  console.log = (line) => lines.push(line);
  const tab = await openTab();
  await tab.evaluate(() => console.log("hello", { from: "a tab" }));
  await tab.close();
  console.log = log;
  assert.match(lines.join(), /^hello \{ from: .a tab. \}$/);
});

test("a crash undoes a transaction, frees a lock, and fires no event", async ({ assert, asked, database, openTab }) => {
  const db = await database();
  const tab = await openTab();
  await tab.evaluate(() =>
    new Promise((resolve) => {
      addEventListener("pagehide", () => localStorage.left = "quietly");
      navigator.locks.request("lead", () => new Promise(() => {}));
      indexedDB.open("db").onsuccess = ({ target }) => {
        const store = target.result.transaction("s", "readwrite").objectStore("s");
        const keepBusy = () => store.put("half", 1).onsuccess = () => resolve(void keepBusy());
        keepBusy();
      };
    })
  );
  const waiting = assert.rejects(tab.evaluate(() => new Promise(() => {})), /crashed/);
  await tab.crash();
  await waiting;
  assert.equal(await navigator.locks.request("lead", () => localStorage.left), undefined);
  assert.equal(await asked(db.transaction("s").objectStore("s").count()), 0);
  await tab.reload();
  await tab.evaluate(() => addEventListener("pagehide", () => localStorage.left = "quietly"));
  await tab.close();
  assert.equal(localStorage.left, "quietly");
  await assert.rejects(tab.evaluate("1"), /closed/);
});

test("the server answers the test, tabs and their workers, until reset", async ({ assert, controls, openTab, reset }) => {
  controls.serve(async (request) => {
    const { pathname } = new URL(request.url);
    if (pathname === "/old") return Response.redirect("/new", 307);
    if (pathname === "/fails") throw new Error("out of order");
    if (pathname !== "/w.js") return new Response(`${request.method} ${pathname} ${await request.text()}`);
    const script = `fetch("data").then((response) => response.text()).then(postMessage)`;
    return new Response(script, { headers: { "content-type": "text/javascript" } });
  });
  const response = await fetch("/old", { method: "POST", body: "text" });
  assert.deepEqual([await response.text(), response.redirected, response.url], [
    "POST /new text",
    true,
    "http://localhost/new",
  ]);
  await assert.rejects(fetch("/fails"), { name: "TypeError", message: /out of order/ });
  const tab = await openTab("/old");
  assert.equal(tab.url, "http://localhost/new");
  const fromWorker = () => new Promise((resolve) => new Worker("/w.js").onmessage = ({ data }) => resolve(data));
  assert.equal(await tab.evaluate(fromWorker), "GET /data ");
  await controls.setOffline(true);
  assert.equal(navigator.onLine, false);
  await assert.rejects(openTab(), /offline/);
  await reset();
  await assert.rejects(tab.evaluate("1"), { name: "AbortError" });
  assert.deepEqual([navigator.onLine, await (await openTab("/old")).response.text()], [true, ""]);
});

test("a shared worker among the project's files serves the test and a tab", async ({ assert, openTab }) => {
  const ask = () =>
    new Promise((resolve) => {
      const { port } = new SharedWorker("/shared.js", { type: "module" });
      port.onmessage = ({ data }) => resolve(data, port.close());
    });
  assert.deepEqual([await ask(), await (await openTab()).evaluate(ask)], [1, 2]);
}, {
  "shared.js": `import { next } from "./counter.js"; onconnect = ({ ports: [port] }) => port.postMessage(next());`,
  "counter.js": "let count = 0; export const next = () => ++count;",
});

test("a tab has the environment of the moment that it is opened, also after a pause", async ({ assert, openTab }) => {
  const seenByNewTab = async () => await (await openTab()).evaluate("process.env.STAGE");
  process.env.STAGE = "first";
  assert.deepEqual([await seenByNewTab(), await seenByNewTab()], ["first", "first"]);
  process.env.STAGE = "second";
  assert.equal(await seenByNewTab(), "second");
  // By now the threads that were started ahead have given up.
  await new Promise((resolve) => setTimeout(resolve, 1500));
  assert.equal(await seenByNewTab(), "second");
});

test(
  "a served module has its own URL, and importing it does not ask the real network",
  async ({ assert, controls, openTab }) => {
    const { createServer } = await import("node:http");
    const asked = [];
    const outside = createServer((request, response) => response.end(void asked.push(request.url)));
    await new Promise((resolve) => outside.listen(0, "127.0.0.1", resolve));
    const elsewhere = `http://127.0.0.1:${outside.address().port}`;
    const scripts = {
      "/sw.js": `onfetch = (event) => event.respondWith(fetch(new URL(event.request.url).pathname));`,
      "/lazy.js": `#!hashbang\nexport const urls = [import.meta.url, import.meta.resolve("./lazy.js")];`,
      "/fails.js": `\nthrow new Error("at line 2");`,
    };
    const headers = { "content-type": "text/javascript" };
    controls.serve(({ url }) => new Response(scripts[new URL(url).pathname] ?? "", { headers }));
    const tab = await openTab("/");
    await tab.evaluate(async () => {
      await navigator.serviceWorker.register("/sw.js");
      await navigator.serviceWorker.ready;
    });
    await tab.reload();
    const lazy = `${elsewhere}/lazy.js`;
    assert.deepEqual(await tab.evaluate(async (url) => (await import(url)).urls, lazy), [lazy, lazy]);
    const place = await tab.evaluate(() =>
      new Promise((resolve) => {
        new Worker("/fails.js", { type: "module" }).onerror = (event) => {
          event.preventDefault();
          resolve([event.filename, event.lineno]);
        };
      })
    );
    assert.deepEqual(place, [`${origin}/fails.js`, 2]);
    assert.deepEqual(asked, []);
    outside.close();
  },
);
