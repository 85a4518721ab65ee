// The Vitest plugin, under each version. ONLY picks steps by a pattern.
// Deno only: it starts each Node itself.
// Slow: it installs and starts each Vitest.
import assert from "node:assert/strict";
import fs from "node:fs";
import originfs from "../../lib/vitest/mod.ts";
import { isChosen } from "../support/chosen.js";
import { nodesFor, runnerProject, testWithRunners, VITESTS } from "../support/runtimes/runners.js";
import { stepsTwoAtATime } from "../support/two_at_a_time.js";

const CONFIG = `
  import originfs from "@originfs/originfs/vitest";
  import { fileURLToPath } from "node:url";
  const virtual = {
    name: "virtual",
    resolveId: (id) => (id === "virtual:answer" ? "\\0virtual:answer" : undefined),
    load: (id) => (id === "\\0virtual:answer" ? "export default 42" : undefined),
  };
  export default {
    plugins: [originfs(), virtual],
    resolve: { alias: { "@": fileURLToPath(new URL("src", import.meta.url)), renamed: "builds" } },
    define: { __VERSION__: JSON.stringify("1.2"), "import.meta.env.DEFINED": "7" },
    test: { setupFiles: ["setup.js"] },
  };`;

const WORKER = `
  import { type Shape, Kind, Unused } from "@/kinds.js";
  import data, { count } from "./data.json";
  import raw from "./note.txt?raw";
  import address from "./note.txt?url";
  import Inner from "./inner?worker";
  import answer from "virtual:answer";
  import build from "builds";
  import renamed from "renamed";
  import { late } from "umd";

  const shape: Shape & Unused = { kind: Kind.Second };
  const text = async (url: string | URL) => (await fetch(url)).text();
  const parts = import.meta.glob("./parts/*.ts", { eager: true, import: "default" });
  const lazy = import.meta.glob("./parts/*.ts");
  self.onmessage = async () => {
    await (await caches.open("from the worker")).put("/a", new Response("a"));
    const inner = await new Promise((resolve) => new Inner().onmessage = ({ data }) => resolve(data));
    postMessage({
      shape,
      json: [data.count, count],
      raw,
      fetched: [await text(address), await text(new URL("./note.txt", import.meta.url)), await text("/robots.txt")],
      inner,
      answer,
      packages: [build, renamed, late],
      defined: [__VERSION__, import.meta.env.DEFINED, import.meta.env.VITE_NAME, import.meta.env.MODE],
      parts: [parts, (await lazy["./parts/one.ts"]()).default],
    });
  };`;

const TEST = `
  import { expect, test } from "vitest";
  import AppWorker from "./worker?worker";
  import address from "./note.txt?url";

  const heard = (worker, type = "message") => new Promise((resolve, reject) => {
    worker.addEventListener(type, resolve);
    worker.addEventListener("error", ({ message }) => reject(new Error(message)));
  });
  const ways = {
    "?worker": () => new AppWorker(),
    "new URL": () => new Worker(new URL("./worker.ts", import.meta.url), { type: "module" }),
  };

  test.each(Object.keys(ways))("a worker loads as in the app, by %s", async (way) => {
    const worker = ways[way]();
    worker.postMessage(0);
    expect((await heard(worker)).data).toEqual({
      shape: { kind: 1 },
      json: [3, 3],
      raw: "a note",
      fetched: ["a note", "a note", "public"],
      inner: "inner 1.2",
      answer: 42,
      packages: ["web", "web", "late"],
      defined: ["1.2", 7, "from .env", "test"],
      parts: [{ "./parts/one.ts": 1 }, 1],
    });
    expect([await caches.keys(), globalThis.setUpWith]).toEqual([["from the worker"], "object"]);
  }, 15_000);

  test("a classic worker loads from public/, and one with types from the source", async () => {
    expect((await heard(new Worker("/classic.js"))).data).toBe("imported");
    expect((await heard(new Worker(new URL("./inner.ts", import.meta.url)))).data).toBe("inner 1.2");
  }, 15_000);

  test("the test fetches the project's files", async () => {
    expect([await (await fetch(address)).text(), await (await fetch("/robots.txt")).text()]).toEqual(["a note", "public"]);
  });

  test("an error has its place in the source, and a missing import is an error event", async () => {
    const cancel = (worker) => Object.assign(worker, { onerror: (event) => event.preventDefault() });
    const { filename, lineno } = await heard(cancel(new Worker(new URL("./throws.ts", import.meta.url), { type: "module" })), "error");
    expect([filename.split("/").slice(-2).join("/"), lineno]).toEqual(["src/throws.ts", 6]);
    const missing = cancel(new Worker(new URL("./incomplete.ts", import.meta.url), { type: "module" }));
    expect((await heard(missing, "error")).message).toBe(undefined);
  }, 15_000);`;

const FILES = {
  "vitest.config.mjs": CONFIG,
  "setup.js": "globalThis.setUpWith = typeof indexedDB;",
  ".env": "VITE_NAME=from .env",
  "public/robots.txt": "public",
  "public/classic.js": `var first = "imported"; importScripts("/second.js");`,
  "public/second.js": "postMessage(first);",
  "src/app.test.js": TEST,
  "src/worker.ts": WORKER,
  "src/kinds.ts":
    "export enum Kind { First, Second } export interface Shape { kind: Kind } export type Unused = object;",
  "src/data.json": `{ "count": 3 }`,
  "src/note.txt": "a note",
  "src/inner.ts": "declare const __VERSION__: string; postMessage(`inner ${__VERSION__}` as string);",
  "src/parts/one.ts": "export default 1;",
  "src/throws.ts": "interface Gone {\n  a: 1;\n}\n\n// A comment.\nthrow new Error(`${import.meta.env.MODE}`);",
  "src/incomplete.ts": `import "./nowhere";`,
  "node_modules/builds/package.json": JSON.stringify({ name: "builds", main: "node.js", browser: "web.js" }),
  "node_modules/builds/node.js": `module.exports = "node";`,
  "node_modules/builds/web.js": `module.exports = "web";`,
  "node_modules/umd/index.js": `(function (all) { all["la" + "te"] = "late"; })(exports);`,
};

const only = (runner, steps) => steps.filter(([name]) => isChosen(`${runner} ${name}`));

for (const runner of VITESTS) {
  testWithRunners(`workers load through Vite under ${runner}`, async (t) => {
    using project = runnerProject(runner, FILES);
    const step = (node, ...args) => [
      `${args.join(" ")}, on ${node.name}`,
      async () => assert.match(await project.passes(args, { node }), /\b5 passed/),
    ];
    const nodes = nodesFor(runner);
    await stepsTwoAtATime(
      t,
      only(runner, [
        step(nodesFor(runner, "node")[0], "--environment=node"),
        step(nodes.at(-1), "--environment=jsdom"),
        step(nodes[0], "--environment=happy-dom", "--pool=threads"),
        step(nodes.at(-1), "--environment=jsdom", "--pool=vmThreads"),
      ]),
    );
    assert.deepEqual(fs.readdirSync(project.path("../tmp")).filter((name) => name.startsWith("originfs-vite")), []);
  });
}

for (const runner of VITESTS.slice(1)) {
  testWithRunners(`each project has its own plugin and options under ${runner}`, async () => {
    const test = (name) =>
      `import { expect, test } from "vitest"; import Named from "./named?worker";
      test("it has its own", async () => {
        const { data } = await new Promise((resolve) => new Named().onmessage = resolve);
        expect(data).toEqual(["${name}", "https://${name}.example"]);
      });`;
    const files = ["a", "b"].flatMap((name) => [
      [`${name}/one.test.js`, test(name)],
      [`${name}/named.js`, "postMessage([__NAME__, location.origin]);"],
    ]);
    using project = runnerProject(runner, {
      ...Object.fromEntries(files),
      "vitest.config.mjs": `import originfs from "@originfs/originfs/vitest";
        const project = (name) => ({
          plugins: [originfs({ origin: "https://" + name + ".example" })],
          define: { __NAME__: JSON.stringify(name) },
          test: { name, root: name, environment: name === "a" ? "node" : "jsdom" },
        });
        export default { test: { projects: [project("a"), project("b")] } };`,
    });
    assert.match(await project.passes(), /\b2 passed/);
  });
}

Deno.test("a misspelt option is a warning, and a wrong one an error", () => {
  const { warn } = console;
  const warnings = [];
  console.warn = (text) => warnings.push(text);
  try {
    originfs({ orgin: "https://example.com" });
  } finally {
    console.warn = warn;
  }
  assert.match(warnings.join(), /orgin.*origin/);
  assert.throws(() => originfs({ store: true }), { name: "TypeError", message: /store option/ });
});
