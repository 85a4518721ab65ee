import assert from "node:assert/strict";
import fs from "node:fs";
import { dirname, join } from "node:path";
import { PROJECT } from "./support/stores.js";

/** From the bottom up. A folder imports only from those before it. */
const LAYERS = [
  "store",
  "sandbox",
  "web",
  "entries",
  "opfs",
  "url",
  "storage",
  "minimal",
  "shared_storage",
  "site",
  "transfer",
  "fuse",
  "cli",
];
const CORE = ["store", "sandbox", "web"];
/** The files through which one door may use another. */
const FACES = /\/mod\.ts$|^fuse\/command_line\.ts$|^lib\/site\/(store|site)\.ts$/;

const sources = ["lib", "fuse"]
  .flatMap((top) => fs.readdirSync(PROJECT + top, { recursive: true }).map((name) => `${top}/${name}`))
  .concat(fs.readdirSync(PROJECT))
  .filter((path) => path.endsWith(".ts"));
const textOf = (path) => fs.readFileSync(PROJECT + path, "utf8");
const layerOf = (path) => /^(?:lib\/)?(\w+)\//.exec(path)?.[1];
const importsOf = (path) =>
  [...textOf(path).matchAll(/(?:from |import\()"(\.[^"]+)"/g)].map(([, target]) => join(dirname(path), target));

Deno.test("imports point down, and no door reaches into another", () => {
  for (const path of sources.filter(layerOf)) {
    assert.ok(LAYERS.includes(layerOf(path)), `${path} is in no layer`);
    for (const target of importsOf(path).filter((target) => layerOf(target) !== layerOf(path))) {
      assert.ok(
        layerOf(target) && LAYERS.indexOf(layerOf(target)) < LAYERS.indexOf(layerOf(path)),
        `${path} imports ${target}`,
      );
      assert.ok(CORE.includes(layerOf(target)) || FACES.test(target), `${path} reaches into ${target}`);
    }
  }
});

Deno.test("mod.ts loads neither the mount, the command, import and export, nor the two small APIs", () => {
  const loaded = new Set(["mod.ts"]);
  for (const path of loaded) importsOf(path).forEach((target) => loaded.add(target));
  assert.deepEqual(
    [...loaded].filter((path) => ["fuse", "cli", "transfer", "minimal", "shared_storage"].includes(layerOf(path))),
    [],
  );
});

Deno.test("SQL is in the store alone", () => {
  const withSql = sources.filter((path) =>
    /\b(SELECT .* FROM|INSERT (OR \w+ )?INTO|DELETE FROM|UPDATE \w+ SET|PRAGMA )/.test(textOf(path))
  );
  assert.deepEqual([...new Set(withSql.map(layerOf))], ["store"]);
});

Deno.test("whatever a module of the library exports, another uses", () => {
  const words = new Map(sources.map((path) => [path, new Set(textOf(path).match(/\w+/g))]));
  const tests = fs.readdirSync(`${PROJECT}tests`, { recursive: true }).filter((name) => name.endsWith(".js"));
  const inTests = new Set(tests.flatMap((name) => textOf(`tests/${name}`).match(/\w+/g)));
  const unused = sources.filter(layerOf).flatMap((path) =>
    [...textOf(path).matchAll(/^export (?:async )?(?:function\*?|const|class) (\w+)/gm)]
      .filter(([, name]) =>
        !inTests.has(name) && !sources.some((other) => other !== path && words.get(other).has(name))
      )
      .map(([, name]) => `${path}: ${name}`)
  );
  assert.deepEqual(unused, []);
});
