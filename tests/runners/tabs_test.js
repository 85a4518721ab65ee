// Tabs, shared workers and service workers through the Vitest plugin and the Jest preset. ONLY picks steps.
// Deno only: it starts each Node itself.
// Slow: it installs and starts each test runner.
import assert from "node:assert/strict";
import { isChosen } from "../support/chosen.js";
import { runnerProject, testWithRunners } from "../support/runtimes/runners.js";
import { stepsTwoAtATime } from "../support/two_at_a_time.js";

const APP = {
  "public/sw.js": `
    onactivate = (event) => event.waitUntil(clients.claim());
    onfetch = (event) => event.request.url.endsWith("/who") && event.respondWith(new Response("the worker"));`,
  "shared.js": `let count = 0; onconnect = ({ ports: [port] }) => port.postMessage(++count);`,
  "app.js": `import name from "@/name.js"; globalThis.appName = name;`,
  "src/name.js": `export default "notes";`,
  "built.js": `import word from "@/word.js";
    oninstall = () => skipWaiting();
    onmessage = ({ ports: [port] }) => port.postMessage(word);`,
  "src/word.js": `export default "old";`,
};

/** `connect` is an expression for a shared worker, and `script` the service worker's URL. The tab is left open. */
const suiteWith = (connect, script) => `
  test("a tab, a shared worker and a service worker", async () => {
    controls.serve(({ url }) => url.endsWith("/who") ? new Response("the server") : undefined);
    expect(await (await fetch("/who")).text()).toBe("the server");
    const tab = await openTab("/", { script: "/app.js" });
    expect(await tab.evaluate(() => [globalThis.appName, new Date(5)])).toEqual(["notes", new Date(5)]);
    expect(await new Promise((resolve) => ${connect}.port.onmessage = ({ data }) => resolve(data))).toBe(1);

    const claimed = new Promise((resolve) => navigator.serviceWorker.addEventListener("controllerchange", resolve));
    await navigator.serviceWorker.register("${script}", { scope: "/" });
    await claimed;
    await controls.setOffline(true);
    expect([navigator.onLine, await (await fetch("/who")).text()]).toEqual([false, "the worker"]);
    expect(await tab.evaluate(() => fetch("/who").then((response) => response.text()))).toBe("the worker");
  }, 60_000);

  test("a service worker keeps the modules that were built for it, until an update", async () => {
    const fs = process.getBuiltinModule("node:fs");
    await controls.setOffline(false);
    const registration = await navigator.serviceWorker.register("/built.js", { scope: "/built/", type: "module" });
    const wordOf = async (worker) => {
      while (worker.state !== "activated") await new Promise((resolve) => worker.onstatechange = resolve);
      await controls.stopServiceWorkers();
      const { port1, port2 } = new MessageChannel();
      worker.postMessage(0, [port2]);
      return new Promise((resolve) => port1.onmessage = ({ data }) => resolve(data)).finally(() => port1.close());
    };
    expect(await wordOf(registration.installing)).toBe("old");
    expect((await registration.update()).installing).toBe(null);
    fs.writeFileSync("src/word.js", 'export default "new";');
    expect(await wordOf(registration.active)).toBe("old");
    expect(await wordOf((await registration.update()).installing)).toBe("new");
    for (const name of ["built.js", "src/word.js"]) fs.rmSync(name);
    expect(await wordOf(registration.active)).toBe("new");
  }, 60_000);`;

const VITEST = {
  ...APP,
  "vitest.config.mjs": `import originfs from "@originfs/originfs/vitest";
    export default { plugins: [originfs()], resolve: { alias: { "@": new URL("src", import.meta.url).pathname } } };`,
  "a.test.js": `import { controls, openTab } from "@originfs/originfs/browser";
    import { expect, test } from "vitest";
    import Shared from "./shared.js?sharedworker";
    test("a folder has its index, and a tab imports a module and throws", async () => {
      expect(await (await fetch("/")).text()).toBe("The shell");
      const tab = await openTab("/");
      expect(await tab.evaluate(async () => (await import("/src/name.js")).default)).toBe("notes");
      const error = await tab.evaluate(() => missing()).catch((error) => error);
      expect(error.stack).toMatch(/missing is not defined\\s+at originfs:evaluate/);
      await expect(tab.evaluate(() => controls.evict())).rejects.toThrow("use controls, which the test has imported");
      await expect(tab.evaluate(() => new Shared())).rejects.toThrow("use a module, which the test has imported");
      await tab.close();
    }, 60_000);
    ${suiteWith("new Shared()", "/sw.js")}`,
  "index.html": "The shell",
};

const JEST = {
  ...APP,
  "jest.config.json": JSON.stringify({
    preset: "@originfs/originfs",
    moduleNameMapper: { "^@/(.*)$": "<rootDir>/src/$1" },
  }),
  "a.test.js": `const { controls, openTab } = require("@originfs/originfs/browser");
    ${suiteWith(`new SharedWorker("/shared.js")`, "/public/sw.js")}`,
};

const RUNS = [
  ...["node", "jsdom", "happy-dom"].map((environment) => ["vitest5", VITEST, `--environment=${environment}`]),
  ...["node", "jsdom"].map((environment) => ["jest30", JEST, `--env=${environment}`]),
];

testWithRunners("tabs and their workers run under each runner, which then exits by itself", (t) => {
  const steps = RUNS.map(([runner, files, flag]) => [`${runner} ${flag}`, async () => {
    using project = runnerProject(runner, files);
    assert.match(await project.passes([flag]), files === VITEST ? /3 passed/ : /2 passed/);
  }]);
  return stepsTwoAtATime(t, steps.filter(([name]) => isChosen(name)));
});
