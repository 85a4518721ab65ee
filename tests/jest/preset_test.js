// The Jest preset, under each version. ONLY picks steps by a pattern.
// Deno only: it starts each Node itself.
// Slow: it installs and starts each Jest.
import assert from "node:assert/strict";
import { isChosen } from "../support/chosen.js";
import { JESTS, nodesFor, runnerProject, testWithRunners } from "../support/runtimes/runners.js";
import { stepsTwoAtATime } from "../support/two_at_a_time.js";

const CONFIG = {
  preset: "@originfs/originfs",
  setupFiles: ["<rootDir>/setup.js"],
  transform: { "\\.[jt]s$": "babel-jest", "\\.txt$": "<rootDir>/text.js" },
  moduleNameMapper: { "^@/(.*)$": "<rootDir>/src/$1", "\\.css$": "<rootDir>/style.js" },
};

const TEST = `
  import { Kind } from "@/kinds";
  const heard = (worker, type = "message") => new Promise((resolve, reject) => {
    worker.addEventListener(type, resolve);
    worker.addEventListener("error", ({ message }) => reject(new Error(message)));
  });

  test.each(["module", "classic"])("a %s worker loads through the project's transformers", async (type) => {
    const { data } = await heard(new Worker("/src/worker.ts", { type }));
    expect(data).toEqual([Kind.Second, 3, "a note", "mapped", "web"]);
    expect([await caches.keys(), globalThis.setUpWith]).toEqual([["from the worker"], "object"]);
  }, 15_000);

  test("the test can still load what a worker has loaded first", async () => {
    await heard(new Worker("/src/shared.ts", { type: "module" }));
    expect(require("./shared").name).toBe("shared");
  }, 15_000);

  test("an error has its place in the source", async () => {
    const worker = Object.assign(new Worker("/src/throws.ts", { type: "module" }), { onerror: (event) => event.preventDefault() });
    const { filename, lineno } = await heard(worker, "error");
    expect([filename.split("/").slice(-2).join("/"), lineno]).toEqual(["src/throws.ts", 6]);
  }, 15_000);`;

const FILES = {
  "package.json": JSON.stringify({ jest: CONFIG }),
  "babel.config.json": JSON.stringify({
    presets: [["@babel/preset-env", { targets: { node: "current" } }], "@babel/preset-typescript"],
  }),
  "setup.js": "globalThis.setUpWith = typeof indexedDB;",
  "style.js": `module.exports = "mapped";`,
  // Jest 26 takes a string or an object, and later versions an object.
  "text.js": `exports.process = (text) => ({ code: "module.exports = " + JSON.stringify(text) });`,
  "src/app.test.js": TEST,
  "src/worker.ts": `import { Kind, type Shape } from "@/kinds";
    import data from "./data.json";
    import note from "./note.txt";
    import style from "./look.css";
    import build from "builds";
    const shape: Shape = { kind: Kind.Second };
    caches.open("from the worker").then(() => postMessage([shape.kind, data.count, note, style, build]));`,
  "src/kinds.ts": "export enum Kind { First, Second } export interface Shape { kind: Kind }",
  "src/shared.ts": `export const name: string = "shared"; if (typeof WorkerGlobalScope === "function") postMessage(0);`,
  "src/data.json": `{ "count": 3 }`,
  "src/note.txt": "a note",
  "src/throws.ts": "interface Gone {\n  a: 1;\n}\n\n// A comment.\nthrow new Error('thrown');",
  "node_modules/builds/package.json": JSON.stringify({ name: "builds", main: "node.js", browser: "web.js" }),
  "node_modules/builds/node.js": `module.exports = "node";`,
  "node_modules/builds/web.js": `module.exports = "web";`,
};

for (const runner of JESTS) {
  testWithRunners(`workers load through Jest under ${runner}`, async (t) => {
    using project = runnerProject(runner, FILES);
    const nodes = nodesFor(runner);
    const steps = [["node", nodes[0]], ["jsdom", nodes.at(-1)]].map(([name, node]) => [
      `${name}, on ${node.name}`,
      async () => assert.match(await project.passes([`--env=${name}`], { node }), /\b4 passed/),
    ]);
    await stepsTwoAtATime(t, steps.filter(([name]) => isChosen(`${runner} ${name}`)));
  });
}
