// Libraries written for the browser, unchanged from npm: on Deno from the source, and on Node from the package.
// Deno only: it starts each Node itself.
// Slow: each library runs in two processes, and some compile a database.
import assert from "node:assert/strict";
import fs from "node:fs";
import { delimiter } from "node:path";
import { isChosen } from "../support/chosen.js";
import { testWith } from "../support/needs.js";
import { buildPackage } from "../support/runtimes/node_build.js";
import { outputLater } from "../support/processes.js";
import { assertWhole, PROJECT, scratch } from "../support/stores.js";

const CLIENTS = fs.readdirSync(`${PROJECT}examples/clients`)
  .filter((name) => name.endsWith(".js") && name !== "command.js" && isChosen(name));
const NEEDS_BUILDS = "cordova.js";

/** Runs an example to write, and in a second process to read. */
async function roundTrip(program, args) {
  using folder = scratch();
  const options = { cwd: folder(), env: { ORIGINFS_STORE: folder("store.db") } };
  await outputLater(program, [...args, "write"], options);
  assert.equal(await outputLater(program, [...args, "read"], options), "Hello\n");
  assert.deepEqual(fs.readdirSync(folder()).filter((name) => !name.startsWith("store.db")), []);
  assertWhole(folder("store.db"));
}

for (const name of CLIENTS) {
  Deno.test(`${name} writes on Deno what a second process reads`, () => {
    const preload = name === NEEDS_BUILDS ? ["--import", `${PROJECT}lib/browser/builds.ts`] : [];
    return roundTrip(Deno.execPath(), ["run", "-A", ...preload, `${PROJECT}examples/clients/${name}`]);
  });
}

testWith(["$ORIGINFS_NODES"], "each example writes on Node what a second process reads", async (t) => {
  using folder = scratch();
  buildPackage(folder("package"));
  fs.cpSync(`${PROJECT}examples`, folder("package/examples"), { recursive: true });
  for (const name of CLIENTS) {
    const preload = name === NEEDS_BUILDS ? ["--import", folder("package/browser-builds.js")] : [];
    // ZenFS needs Node 22.
    const nodes = process.env.ORIGINFS_NODES.split(delimiter).slice(name === "zenfs.js" ? 1 : 0);
    await t.step(
      name,
      () => Promise.all(nodes.map((node) => roundTrip(node, [...preload, folder("package/examples/clients", name)]))),
    );
  }
});
