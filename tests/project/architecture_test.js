// The shape of the source, as docs/architecture.md describes it.
// Deno only: it reads the source, and runs none of it.
import assert from "node:assert/strict";
import fs from "node:fs";
import { dirname, join } from "node:path";
import { PROJECT } from "../support/stores.js";

const CORE = [
  "base",
  "values",
  "store",
  "buckets",
  "files",
  "records",
  "databases",
  "checkpoints",
  "kinds",
  "check",
  "posix",
].map((name) => `lib/${name}`);
const APIS = [
  "entries",
  "opfs",
  "url",
  "indexeddb",
  "caches",
  "locks",
  "web_storage",
  "storage",
  "minimal",
  "shared_storage",
].map((name) => `lib/api/${name}`);
/** From the bottom up. A folder imports only from those before it. */
const LAYERS = [
  ...CORE,
  "lib/adapters",
  "lib/web",
  "lib/web/clone",
  ...APIS,
  "lib/site",
  "lib/transfer",
  "lib/server",
  "lib/webdav",
  "lib/explore",
  "lib/daemons",
  "lib/reset",
  "lib/loader",
  "lib/realm/host",
  "lib/realm/messages",
  "lib/realm/calls",
  "lib/realm/workers",
  "lib/realm/service_workers",
  "lib/realm/tabs",
  "lib/realm",
  "lib/browser",
  "lib/host",
  "lib/vitest",
  "lib/jest",
  "lib/fake_indexeddb",
  "lib/fake_indexeddb/lib",
  "lib/cordova",
  "lib/fs",
  "fuse",
  "lib/cli",
  ".",
];

/** Folders that only group a layer's files by subject. */
const GROUPS =
  /^(lib\/(?:base|store|buckets|files|api\/indexeddb|realm(?=\/fetch)|fs|transfer|explore|cli|web(?=\/(?:blobs|events|idl))))\//;
const layerOf = (path) => GROUPS.exec(path)?.[1] ?? dirname(path);

/** The source files, by path. */
const SOURCES = new Map(
  ["lib", "fuse"]
    .flatMap((top) => fs.readdirSync(PROJECT + top, { recursive: true }).map((name) => `${top}/${name}`))
    .concat(fs.readdirSync(PROJECT))
    .filter((path) => path.endsWith(".ts"))
    .map((path) => [path, fs.readFileSync(PROJECT + path, "utf8")]),
);
// All but its opening comment is the text of a page.
SOURCES.set("lib/explore/built_page.ts", SOURCES.get("lib/explore/built_page.ts").split("\n")[0]);

/** The files that one imports, for types or for values, at once or later. */
function importsOf(sources, path) {
  const specifiers = sources.get(path).matchAll(/(?:from |import\(|^import )"(\.[^"]+\.ts)"/gm);
  return [...specifiers].map(([, target]) => join(dirname(path), target));
}

/** One circle of imports, if there is any. */
function findCycle(sources) {
  const cleared = new Set();
  function visit(trail) {
    for (const target of importsOf(sources, trail.at(-1))) {
      if (trail.includes(target)) return [...trail.slice(trail.indexOf(target)), target];
      const cycle = !cleared.has(target) && visit([...trail, target]);
      if (cycle) return cycle;
    }
    cleared.add(trail.at(-1));
  }
  return [...sources.keys()].map((path) => visit([path])).find(Boolean);
}

/** The imports that point up, or past a folder's mod.ts. The mount's own mod.ts is public, so it has a second face, and a thread's program is one too. */
function wrongImports(sources) {
  const isFace = (path) =>
    path.endsWith("/mod.ts") || ["fuse/command_line.ts", "lib/realm/worker_main.ts"].includes(path);
  const depth = (path) => LAYERS.indexOf(layerOf(path));
  return [...sources.keys()].flatMap((path) =>
    importsOf(sources, path)
      .filter((target) => layerOf(target) !== layerOf(path) && !(isFace(target) && depth(target) < depth(path)))
      .map((target) => `${path} imports ${target}`)
  );
}

const withImport = (path, target) => new Map(SOURCES).set(path, `import type {} from "${target}";${SOURCES.get(path)}`);
const filesMatching = (pattern) => [...SOURCES].filter(([, text]) => pattern.test(text)).map(([path]) => path);

Deno.test("every file is in a layer", () => {
  assert.deepEqual([...SOURCES.keys()].filter((path) => !LAYERS.includes(layerOf(path))), []);
});

Deno.test("imports form no cycle", () => {
  assert.equal(findCycle(SOURCES), undefined);
  assert.ok(findCycle(withImport("lib/buckets/quota/quota.ts", "../volume.ts")).includes("lib/buckets/quota/quota.ts"));
});

Deno.test("imports point down, and go through a folder's mod.ts", () => {
  assert.deepEqual(wrongImports(SOURCES), []);
  assert.equal(wrongImports(withImport("lib/web/errors.ts", "../files/tree.ts")).length, 1);
  assert.equal(wrongImports(withImport("lib/files/tree.ts", "../web/mod.ts")).length, 1);
});

Deno.test("mod.ts loads neither the mount, the command, import and export, nor the two small APIs", () => {
  const loaded = new Set(["mod.ts"]);
  for (const path of loaded) importsOf(SOURCES, path).forEach((target) => loaded.add(target));
  const optional = /^(fuse|lib\/(posix|check|cli|transfer|server|api\/minimal|api\/shared_storage))\//;
  assert.deepEqual([...loaded].filter((path) => optional.test(path)), []);
});

Deno.test("SQL is in the store alone", () => {
  const withSql = filesMatching(/\b(SELECT .* FROM|INSERT (OR \w+ )?INTO|DELETE FROM|UPDATE \w+ SET|PRAGMA )/);
  assert.deepEqual([...new Set(withSql.map(layerOf))], ["lib/store"]);
});

Deno.test("only the core opens a transaction", () => {
  const withTransactions = filesMatching(/\bvolume\.(read|write|background\.cleanUp\w*)\(|\btx\b/);
  assert.deepEqual(withTransactions.filter((path) => !CORE.includes(layerOf(path))), []);
});

Deno.test("only the runtime's own file reads the clock or sets a timer", () => {
  const withTimers = filesMatching(/\b(performance\.now|setTimeout|setInterval|setImmediate|queueMicrotask)\b/);
  // The other two stand between a program and its own timers, and set none.
  const wrappers = ["lib/adapters/deno.ts", "lib/realm/worker_timers.ts"];
  assert.deepEqual(withTimers.sort(), ["lib/base/runtime.ts", "lib/base/runtime_node.ts", ...wrappers].sort());
});

Deno.test("the library never works with a DOM's copy of a global", () => {
  const bare =
    /(?<![.\w`"])(new (URL|TextEncoder|TextDecoder|MessageChannel|\w+Stream)\(|URL\.canParse|crypto\.\w+\(|btoa\(|atob\()/;
  const withoutText = (source) => source.replace(/`[^`]*`|\/\*[^]*?\*\/|\/\/ .*/g, "");
  // The tools run in processes of their own, where there is no DOM.
  const isInPages = (path) => !/^(fuse|lib\/(cli|server|webdav|explore|transfer)|lib\/base\/runtime\.ts)/.test(path);
  assert.deepEqual(
    [...SOURCES].filter(([path, text]) => isInPages(path) && bare.test(withoutText(text))).map(([path]) => path),
    [],
  );
});

Deno.test("every file begins by saying what it is for", () => {
  assert.deepEqual(filesMatching(/^(?!\/\/ |#!|\/\*\*\n)/), []);
});

Deno.test("whatever a module of the library exports, another uses", () => {
  const words = new Map([...SOURCES].map(([path, text]) => [path, new Set(text.match(/\w+/g))]));
  const tests = fs.readdirSync(`${PROJECT}tests`, { recursive: true }).filter((name) => name.endsWith(".js"));
  const inTests = new Set(tests.flatMap((name) => fs.readFileSync(`${PROJECT}tests/${name}`, "utf8").match(/\w+/g)));
  const isUsed = (name, path) =>
    inTests.has(name) || [...words].some(([other, all]) => other !== path && all.has(name));
  const unused = [...SOURCES].filter(([path]) => path.includes("/")).flatMap(([path, text]) =>
    [...text.matchAll(/^export (?:async )?(?:function\*?|const|class) (\w+)/gm)]
      .filter(([, name]) => !isUsed(name, path))
      .map(([, name]) => `${path}: ${name}`)
  );
  assert.deepEqual(unused, []);
});

Deno.test("no folder of the source is a heap", () => {
  const folders = [...Map.groupBy(SOURCES.keys(), dirname)];
  assert.deepEqual(folders.filter(([, files]) => files.length > 22).map(([folder]) => folder), []);
});
