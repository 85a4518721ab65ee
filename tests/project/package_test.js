// The npm package as users get it: packed from a clean copy, and installed in an empty folder.
// ORIGINFS_NODES lists Node executables, separated as in PATH. The first does the installing, so let it be the oldest.
// Deno only: it starts each Node itself.
// Slow: it installs the package.
import assert from "node:assert/strict";
import fs from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { openStore } from "../../mod.ts";
import { load } from "../support/files.js";
import { startMount } from "../support/mounts.js";
import { FUSE, testWith } from "../support/needs.js";
import { output, outputLater, run, start } from "../support/processes.js";
import { blocksOf, promisedOutput } from "../support/readme.js";
import { assertWhole, ORIGIN, PROJECT, scratch } from "../support/stores.js";

const PACKAGE = "node_modules/@originfs/originfs";

/** Runs programs in a folder with a given Node first on the PATH, and nothing of this checkout or of an outer npm. */
function runner(node, cwd, run = output) {
  const folders = process.env.PATH.split(delimiter).filter((folder) => !folder.includes("node_modules"));
  const outer = Object.keys(process.env).filter((name) =>
    /^npm_(package|lifecycle|command|config_local_prefix)/.test(name)
  );
  const env = {
    ...Object.fromEntries(outer.map((name) => [name, ""])),
    PATH: [dirname(node), ...folders].join(delimiter),
  };
  return (...command) => run("env", command, { cwd, env, timeout: 900_000 });
}

function cleanCopy(folder, node) {
  for (
    const path of output("git", ["ls-files", "--cached", "--others", "--exclude-standard"], { cwd: PROJECT }).trim()
      .split("\n")
  ) {
    if (fs.existsSync(PROJECT + path)) fs.cpSync(PROJECT + path, join(folder, path));
  }
  const sh = runner(node, folder);
  sh("git", "init", "--quiet");
  sh("git", "add", ".");
  sh("git", "-c", "user.name=Test", "-c", "user.email=test@example.com", "commit", "--quiet", "--message=Copy");
  return sh;
}

const [STORE_EXAMPLE] = blocksOf("A store of your own", "js");

function emptyProject(folder, files = {}) {
  fs.mkdirSync(folder);
  for (const [name, text] of Object.entries({ "package.json": "{}", "example.mjs": STORE_EXAMPLE, ...files })) {
    fs.mkdirSync(dirname(join(folder, name)), { recursive: true });
    fs.writeFileSync(join(folder, name), text);
  }
}

const TEST_BODY = `
  beforeEach(reset);
  for (const round of [1, 2]) test("starts empty " + round, async () => {
    const root = await navigator.storage.getDirectory();
    await expect(root.getFileHandle("f")).rejects.toMatchObject({ name: "NotFoundError" });
    const handle = await root.getFileHandle("f", { create: true }), stream = await handle.createWritable();
    await stream.write(new Blob(["a"]));
    await stream.write(new Uint8Array([98]).buffer);
    await stream.close();
    expect([handle instanceof FileSystemFileHandle, await (await handle.getFile()).text()]).toEqual([true, "ab"]);
  });`;

const TYPED = `
  import { type FileEntry, openStore } from "@originfs/originfs";
  import { reset } from "@originfs/originfs/auto";
  export async function use(): Promise<unknown[]> {
    const site = openStore(":memory:").origin("https://example.com"), own = await site.storage.getDirectory();
    const root: FileSystemDirectoryHandle = own;
    const file: FileSystemFileHandle = await own.getFileHandle("f");
    const stream: FileSystemWritableFileStream = await (await own.getFileHandle("f")).createWritable();
    const entry: FileEntry = await (await site.requestFileSystem(0, 0)).root.getFile("f");
    // @ts-expect-error With callbacks there is no promise.
    entry.file((file) => file.size).then;
    return [root, file, stream, reset];
  }`;

const { exports: EXPORTS, version: VERSION } = JSON.parse(fs.readFileSync(`${PROJECT}package.json`, "utf8"));
const ENTRY_POINTS = Object.keys(EXPORTS).filter((name) => name !== "./package.json");
const [VITEST_CONFIG, JEST_CONFIG, FIRST_TEST] = blocksOf("", "js");
/** It imports nothing, so it passes only where the guide's recipe has installed the globals. */
const RECIPE_TEST = `async () => { await navigator.locks.request("a", () => indexedDB.databases()); }`;

const FILES = {
  "guide.test.mjs": blocksOf("A test of running out of quota", "js", "docs/testing.md")[0],
  "recipes/package.json": "{}",
  "recipes/jest.config.cjs": JEST_CONFIG,
  "recipes/vitest.config.mjs": VITEST_CONFIG,
  "recipes/for-jest.spec.js": FIRST_TEST,
  "recipes/for-vitest.spec.mjs": `import { expect, test } from "vitest";\n${FIRST_TEST}`,
  "recipes/node.test.mjs": `import { test } from "node:test"; test("a", ${RECIPE_TEST});`,
  "entries.mjs": `
    import assert from "node:assert";
    import { createRequire } from "node:module";
    for (const subpath of ${JSON.stringify(ENTRY_POINTS)}) {
      const name = "@originfs/originfs" + subpath.slice(1);
      const required = createRequire(import.meta.url)(name);
      const isSingle = subpath.startsWith("./fake-indexeddb/lib/") || ["./vitest", "./jest-preset"].includes(subpath);
      assert.deepStrictEqual({ ...await import(name) }, isSingle ? { default: required } : { ...required });
    }`,
  "mixed.js": `
    import { openStore } from "@originfs/originfs";
    const { createFs } = require("@originfs/originfs/fs");
    const fs = createFs(openStore(":memory:").origin("https://example.com"), "opfs");
    fs.writeFileSync("a", "one library");
    console.log(fs.readFileSync("a", "utf8"));`,
  // Without the DOM's types, the package itself says what is on `navigator`.
  "global_types.mts": `
    import "@originfs/originfs/auto";
    import type { Tab } from "@originfs/originfs/browser";
    export type OpenTabs = Tab[];
    export const names = (navigator: Navigator): Promise<string[]> => navigator.storageBuckets.keys();`,
  "vitest.spec.mjs":
    `import { beforeEach, expect, test } from "vitest"; import { reset } from "@originfs/originfs/auto"; ${TEST_BODY}`,
  "jest.spec.js": `const { reset } = require("@originfs/originfs/auto"); ${TEST_BODY}`,
  "typed.cts": TYPED,
  "typed.mts": `${TYPED}\n${
    ["fuse", "transfer", "minimal", "shared-storage", "browser", "cordova", "fs", "webdav"].map((name, i) =>
      `export * as entry${i} from "@originfs/originfs/${name}";`
    ).join("\n")
  }`,
  // What differs between runtimes: the SQLite driver, Blobs, workers and exit.
  "runtime.cjs": `
    const assert = require("node:assert"), { Worker, isMainThread, parentPort } = require("node:worker_threads");
    process.env.ORIGINFS_STORE = "runtime.db";
    const { site } = require("@originfs/originfs/auto");
    (async () => {
      const root = await navigator.storage.getDirectory(), handle = await root.getFileHandle("locked", { create: true });
      if (!isMainThread) return globalThis.held = await handle.createSyncAccessHandle(), parentPort.on("message", () => {}).postMessage(1);
      const worker = new Worker(__filename);
      await new Promise((resolve) => worker.once("message", resolve));
      await assert.rejects(handle.createSyncAccessHandle(), { name: "NoModificationAllowedError" });
      await worker.terminate();
      const entry = requestFileSystemSync(TEMPORARY, 0).root.getFile("large", { create: true }), bytes = Buffer.alloc(5e6, "abc");
      entry.createWriter().write(new Blob([bytes]));
      const form = new FormData();
      form.append("f", entry.file(), "renamed");
      for (const blob of [new Blob([entry.file()]), form.get("f"), await fetch(entry.toURL())]) assert(bytes.equals(Buffer.from(await blob.arrayBuffer())));
      assert.equal(await new Promise((resolve) => Object.assign(new FileReader(), { onload: (event) => resolve(event.target.result) }).readAsText(entry.file().slice(0, 3))), "abc");
      assert.equal((await site.fetch(entry.toURL(), { headers: { range: "bytes=1-2" } })).status, 206);
      (await handle.createSyncAccessHandle()).write(Buffer.from("left unflushed"));
    })();`,
  "mount.mjs": `
    import { readFileSync } from "node:fs";
    import { openStore } from "@originfs/originfs";
    import { mount } from "@originfs/originfs/fuse";
    const mounted = await mount(openStore("app.db"), "sites");
    console.log(readFileSync("sites/https_example.com/opfs/notes.txt", "utf8"));
    await mounted.unmount();`,
};

async function useOn(node, app) {
  const sh = runner(node, app);
  const example = STORE_EXAMPLE;
  assert.equal(sh("node", "example.mjs"), promisedOutput(example));
  assert.match(sh("node", "--test", "guide.test.mjs"), /pass 1/);
  sh("node", "entries.mjs");
  assert.equal(sh("node", "bundled.cjs"), "one library\n");
  sh("node", "runtime.cjs");
  sh("node_modules/.bin/vitest", "run", "--exclude=recipes", "vitest.spec.mjs");
  sh("node_modules/.bin/jest", "--testMatch=**/jest.spec.js");

  const originfs = (...args) => sh("node_modules/.bin/originfs", ...args);
  originfs("export", "app.db", `filesystem:${ORIGIN}/opfs/`, "out.tar.gz");
  originfs("import", "app.db", "out.tar.gz", `filesystem:${ORIGIN}/temporary/`);
  assert.equal(originfs("cat", "app.db", `filesystem:${ORIGIN}/temporary/notes.txt`), "Hello, disk");
  originfs("check", "app.db");
  assert.equal(originfs("--version"), `${VERSION}\n`);

  assert.equal(sh("timeout", "-s", "KILL", "60", "node", "mount.mjs"), "Hello, disk\n");
  {
    await using _daemon = await startMount(`${app}/app.db`, `${app}/sites`, [], [
      node,
      `${app}/node_modules/.bin/originfs`,
    ]);
    fs.writeFileSync(`${app}/sites/https_example.com/opfs/mounted`, node);
  }
  using store = openStore(`${app}/app.db`);
  using other = openStore(`${app}/runtime.db`);
  assert.equal(await load(await (await store.origin(ORIGIN).storage.getDirectory()).getFileHandle("mounted")), node);
  assert.equal(
    await load(await (await other.origin("http://localhost").storage.getDirectory()).getFileHandle("locked")),
    "left unflushed",
  );
}

testWith(
  ["$ORIGINFS_NODES", "npm", "git", "root", ...FUSE],
  "the npm package works where it is installed",
  async (t) => {
    using folder = scratch();
    const nodes = process.env.ORIGINFS_NODES.split(delimiter);
    const app = folder("app");
    const tarball = folder("source", cleanCopy(folder("source"), nodes[0])("npm", "pack", "--silent").trim());
    // Both installs may compile better-sqlite3, so they run at once.
    emptyProject(folder("from-git"));
    const installFromGit = runner(nodes.at(-1), folder("from-git"), outputLater);
    const fromGit = installFromGit("npm", "install", "--omit=optional", `git+file://${folder("source")}`);
    fromGit.catch(() => {});
    emptyProject(app, FILES);
    fs.mkdirSync(`${app}/sites`);
    const sh = runner(nodes[0], app);
    sh("npm", "install", tarball, "vitest@3", "jest@30", "typescript@5");
    assert.ok(!fs.existsSync(`${app}/node_modules/deno`));

    const tool = (name) => `${PROJECT}node_modules/.bin/${name}`;
    sh(tool("esbuild"), "mixed.js", "--bundle", "--platform=node", "--log-level=error", "--outfile=bundled.cjs");
    for (const node of nodes) await t.step(`on Node ${output(node, ["--version"]).trim()}`, () => useOn(node, app));
    assertWhole(`${app}/runtime.db`);

    await t.step("the guide's recipe for each runner installs the globals", () => {
      const inRecipes = runner(nodes[0], `${app}/recipes`);
      inRecipes("../node_modules/.bin/jest", "for-jest");
      inRecipes("../node_modules/.bin/vitest", "run", "for-vitest");
      assert.match(inRecipes("sh", "-c", blocksOf("Set up a runner", "sh", "docs/testing.md")[0]), /pass 1/);
    });

    await t.step("publint and Are The Types Wrong find nothing", () => {
      sh(tool("publint"), "--strict", tarball);
      sh(tool("attw"), tarball);
    });

    await t.step("the explorer finds its page", async () => {
      await using explorer = start(nodes[0], [`${app}/node_modules/.bin/originfs`, "explore", `${app}/app.db`]);
      const response = await fetch(await explorer.line());
      assert.match(await response.text(), /<!doctype html>/i);
    });

    const typeCheck = (...args) => sh("node_modules/.bin/tsc", "--strict", "--noEmit", "--module", "nodenext", ...args);

    await t.step("`auto` keeps its global types", () => {
      const types = ["--types", "node", "--typeRoots", `${PROJECT}node_modules/@types`];
      typeCheck("--lib", "esnext", ...types, "global_types.mts");
    });

    await t.step("strict TypeScript resolves the types, and takes the handles for lib.dom's", () => {
      for (const lib of ["es2022,dom", "esnext,dom,dom.iterable,dom.asynciterable"]) {
        typeCheck("--lib", lib, "typed.mts", "typed.cts");
      }
    });

    // udev opens the device to every user. A container may keep it for root, and then no ordinary user can mount.
    const isRootsAlone = !(fs.statSync("/dev/fuse").mode & 0o006);
    if (isRootsAlone) console.warn('CANNOT RUN "an ordinary user can mount": only root may open /dev/fuse');
    await t.step({
      name: "an ordinary user can mount",
      ignore: isRootsAlone,
      fn() {
        fs.chmodSync(folder(), 0o755);
        output("chown", ["-R", "65534", `${app}/sites`]);
        output("chown", ["65534", app, `${app}/app.db`]);
        const options = { cwd: app, uid: 65534, gid: 65534 };
        assert.equal(output("timeout", ["-s", "KILL", "60", nodes[0], "mount.mjs"], options), "Hello, disk\n");
      },
    });

    await t.step("an install from git gives the same package", async () => {
      await fromGit;
      const sh = runner(nodes.at(-1), folder("from-git"));

      output("diff", [
        "-r",
        "--exclude=node_modules",
        "--exclude=.cache",
        `${app}/${PACKAGE}`,
        folder("from-git", PACKAGE),
      ]);
      assert.equal(sh("node", "example.mjs"), promisedOutput(STORE_EXAMPLE));
      const withoutSqlite = () => sh("node", "--no-experimental-sqlite", "example.mjs");
      assert.throws(withoutSqlite, /npm install better-sqlite3@12.*npm rebuild better-sqlite3/);
    });
  },
);

Deno.test("deno publish would succeed, with neither tests nor benchmarks", () => {
  const { status, stdout, stderr } = run(Deno.execPath(), ["publish", "--dry-run", "--allow-dirty"], { cwd: PROJECT });
  assert.equal(status, 0, stderr);
  assert.match(stdout + stderr, /lib\/explore\/built_page\.ts/);
  assert.deepEqual(["tests", "bench"].filter((folder) => (stdout + stderr).includes(`${PROJECT}${folder}/`)), []);
});
