// Tabs, in a process of its own. It prints its figures as JSON.
//   tabs_suite.js URL-OF-BROWSER [--leaks]
//   tabs_suite.js chromium PROGRAM
import { once } from "node:events";
import fs from "node:fs";
import { createServer } from "node:http";
import { setTimeout as delay } from "node:timers/promises";
import { Worker } from "node:worker_threads";

const [library, option] = process.argv.slice(2);
const TESTS = 5;
const OPEN_TABS = 10;
const PASSING_TABS = 500;
/** The spare threads are counted alike before and after: all of them loaded, or all of them gone. */
const SPARES_READY_MS = 500;
const SPARES_GONE_MS = 2000;

const WORKER = `
  oninstall = (event) => event.waitUntil(caches.open("v1").then((cache) => cache.add("/")));
  onfetch = (event) => event.respondWith(caches.match("/"));`;
const answerTo = (url) => url.endsWith("/sw.js") ? [WORKER, "text/javascript"] : ["The app", "text/html"];

/** Each gives a function that starts a test from nothing. */
async function inOriginfs() {
  const { controls, openTab, reset } = await import(library);
  return async () => {
    await reset();
    controls.serve(({ url }) => new Response(answerTo(url)[0], { headers: { "content-type": answerTo(url)[1] } }));
    return { openTab, setOffline: controls.setOffline, end: reset };
  };
}

async function inChromium() {
  const { chromium } = await import("playwright-core");
  const args = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"];
  const browser = await chromium.launch({ executablePath: option, args });
  const server = createServer(({ url }, response) =>
    response.writeHead(200, { "content-type": answerTo(url)[1] }).end(answerTo(url)[0])
  );
  await once(server.listen(0, "127.0.0.1"), "listening");
  return async () => {
    const context = await browser.newContext({ baseURL: `http://127.0.0.1:${server.address().port}` });
    async function openTab(url) {
      const page = await context.newPage();
      await page.goto(url);
      return page;
    }
    return { openTab, setOffline: (isOffline) => context.setOffline(isOffline), end: () => context.close() };
  };
}

async function wholeTest(begin) {
  const { openTab, setOffline, end } = await begin();
  const [first, second] = [await openTab("/"), await openTab("/")];
  await first.evaluate(() =>
    navigator.serviceWorker.register("/sw.js").then(() => navigator.serviceWorker.ready).then(() => {})
  );
  await setOffline(true);
  if (await (await second.reload()).text() !== "The app") throw new Error("The page did not load offline");
  await end();
}

/** The CPU time and the memory of one of several things that are open at once. */
async function costOf(open) {
  await delay(SPARES_READY_MS);
  const before = { cpu: process.cpuUsage(), memory: process.memoryUsage.rss() };
  const opened = [];
  for (let i = 0; i < OPEN_TABS; i++) opened.push(await open());
  await delay(SPARES_READY_MS);
  const { user, system } = process.cpuUsage(before.cpu);
  return {
    opened,
    cpu: (user + system) / 1000 / OPEN_TABS,
    memory: (process.memoryUsage.rss() - before.memory) / 2 ** 20 / OPEN_TABS,
  };
}

async function emptyThread() {
  const worker = new Worker(
    new URL(
      `data:text/javascript,process.getBuiltinModule("worker_threads").parentPort.on("message", () => {}).postMessage(0)`,
    ),
  );
  await once(worker, "message");
  return worker;
}

async function costsOfTabs(begin) {
  const { openTab } = await begin();
  await (await openTab("/")).close();
  const tabs = await costOf(() => openTab("/"));
  await delay(SPARES_GONE_MS);
  const threads = await costOf(emptyThread);
  await Promise.all([...tabs.opened.map((tab) => tab.close()), ...threads.opened.map((thread) => thread.terminate())]);
  return {
    "open a tab, CPU [ms]": tabs.cpu,
    "an empty thread, CPU [ms]": threads.cpu,
    "a tab's memory [MiB]": tabs.memory,
    "an empty thread's memory [MiB]": threads.memory,
  };
}

async function leftBehind(begin) {
  const { openTab } = await begin();
  const count = () => ["task", "fd"].reduce((sum, folder) => sum + fs.readdirSync(`/proc/self/${folder}`).length, 0);
  for (let i = 0; i < 20; i++) await (await openTab("/")).close();
  await delay(SPARES_GONE_MS);
  const before = { count: count(), memory: process.memoryUsage.rss() };
  for (let i = 0; i < PASSING_TABS; i++) await (await openTab("/")).close();
  await delay(SPARES_GONE_MS);
  if (count() > before.count) throw new Error(`Tabs have left ${count() - before.count} threads or descriptors behind`);
  return { "memory left by 500 tabs [MiB]": Math.max(0, process.memoryUsage.rss() - before.memory) / 2 ** 20 };
}

async function measure() {
  const begin = await (library === "chromium" ? inChromium() : inOriginfs());
  if (option === "--leaks") return await leftBehind(begin);
  const costs = library === "chromium" ? {} : await costsOfTabs(begin);
  await wholeTest(begin);
  const start = performance.now();
  for (let i = 0; i < TESTS; i++) await wholeTest(begin);
  return { ...costs, "a whole test [ms]": (performance.now() - start) / TESTS };
}

console.log(JSON.stringify(await measure()));
process.exit(0);
