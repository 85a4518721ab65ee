// Modes and symbolic links through every import and export.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import fs from "node:fs";
import { createFs } from "../../lib/fs/mod.ts";
import {
  exportFolder,
  exportOrigin,
  exportTar,
  importFolder,
  importOrigin,
  importTar,
  restoreOrigin,
} from "../../transfer.ts";
import { make, survey } from "../support/data/folders.js";
import { testWith } from "../support/needs.js";
import { originfs, output } from "../support/processes.js";
import { fresh, ORIGIN } from "../support/stores.js";

const PROJECT = {
  "bin/run": { text: "#!/bin/sh\n", mode: 0o755 },
  "bin/large": { text: "x".repeat(70_000), mode: 0o750 },
  "bin/up": { link: "../private/key" },
  "private": { mode: 0o700 },
  "private/key": { text: "key", mode: 0o600 },
  "plain": "plain",
  "tools": { link: "bin" },
  "chain": { link: "./tools/up" },
  "dangling": { link: `é/${"long/".repeat(40)}` },
  "loop": { link: "loop" },
};
const stored = (site, root = "opfs") => survey("/", createFs(site, root));
const bytesOf = async (stream) => Buffer.from(await new Response(stream).arrayBuffer());

async function withProject() {
  const f = fresh();
  await importFolder(f.site, make(f.folder("in"), PROJECT), "opfs");
  return Object.assign(f, { expected: survey(f.folder("in")) });
}

Deno.test("a folder keeps its modes and links on the way in and out, also over an earlier export", async () => {
  using f = await withProject();
  assert.deepEqual(stored(f.site), f.expected);
  for (let round = 0; round < 2; round++) {
    await exportFolder(f.site, "opfs", f.folder("out"));
    assert.deepEqual(survey(f.folder("out")), f.expected);
  }
});

testWith(["tar"], "tar reads our modes and links, and we read its own", async () => {
  using f = await withProject();
  output("tar", ["-xpf", "-", "-C", make(f.folder("out"), {})], { input: await bytesOf(exportTar(f.site, "opfs")) });
  assert.deepEqual(survey(f.folder("out")), f.expected);
  fs.linkSync(f.folder("in/bin/run"), f.folder("in/hard"));
  for (const format of ["gnu", "pax"]) {
    output("tar", [`--format=${format}`, "-cf", f.folder("in.tar"), "-C", f.folder("in"), "."]);
    await importTar(f.site, f.folder("in.tar"), `temporary/${format}`);
    assert.deepEqual(stored(f.site, `temporary/${format}`), survey(f.folder("in")));
  }
});

Deno.test("an origin's archive and its restore keep them, and the same data gives the same bytes", async () => {
  using f = await withProject();
  using other = fresh();
  const archive = await bytesOf(exportOrigin(f.site));
  await importOrigin(other.site, archive);
  assert.deepEqual(stored(other.site), f.expected);
  assert.deepEqual(await bytesOf(exportOrigin(other.site)), archive);
  await f.store.snapshot(f.folder("copy.db"));
  await other.site.clear();
  await restoreOrigin(other.site, f.folder("copy.db"));
  assert.deepEqual(stored(other.site), f.expected);
});

Deno.test("setuid crosses in neither direction", async () => {
  using f = fresh();
  await importFolder(f.site, make(f.folder("in"), { a: { text: "", mode: 0o6755 } }), "opfs");
  assert.deepEqual(stored(f.site), { a: "755 " });
  createFs(f.site, "opfs").chmodSync("/a", 0o4711);
  await exportFolder(f.site, "opfs", f.folder("out"));
  await importTar(f.site, exportTar(f.site, "opfs"), "temporary");
  assert.deepEqual([survey(f.folder("out")), stored(f.site, "temporary")], [{ a: "711 " }, { a: "711 " }]);
});

Deno.test("the name rules and the quota apply to links", async () => {
  using f = fresh({ quota: 3000 });
  await assert.rejects(importFolder(f.site, make(f.folder("a"), { "a?": { link: "b" } }), "persistent"), /a\?/);
  const long = make(f.folder("b"), { a: { link: "b/".repeat(2000) } });
  await assert.rejects(importFolder(f.site, long, "opfs"), { name: "QuotaExceededError" });
});

Deno.test("an export names each link that may lead out, and makes it only if trusted", async () => {
  using f = fresh();
  const safe = { file: "text", here: { link: "." } };
  const unsafe = { root: "/", up: "..", back: "here/..", chain: "up/x", theirs: "mine/x", "d/deep": "../../x" };
  make(f.folder("in"), { ...safe, ...Object.fromEntries(Object.entries(unsafe).map(([at, link]) => [at, { link }])) });
  await importFolder(f.site, f.folder("in"), "opfs");
  const out = make(f.folder("out"), { mine: { link: "../in" } });
  await assert.rejects(exportFolder(f.site, "opfs", out), { name: "TypeError", message: /^6 links[^]*Set trusted/ });
  assert.deepEqual(Object.keys(survey(out)), ["d", "file", "here", "mine"]);
  await exportFolder(f.site, "opfs", out, { trusted: true });
  assert.deepEqual(survey(out), { ...survey(f.folder("in")), mine: "-> ../in" });
});

Deno.test("what skipInvalid imports can be exported", async () => {
  using f = fresh();
  make(f.folder("in"), { a: "a", b: { link: "a" }, python: { link: "/usr/bin/python3" } });
  const { skipped } = await importFolder(f.site, f.folder("in"), "opfs", { skipInvalid: true });
  assert.match(skipped.join(), /^"python" is a link/);
  await exportFolder(f.site, "opfs", f.folder("out"));
  assert.deepEqual(Object.keys(survey(f.folder("out"))), ["a", "b"]);
});

Deno.test("cp, ls and a rescue know modes and links", () => {
  using f = fresh();
  const url = `${ORIGIN}/opfs`;
  const run = (name, ...args) => originfs([name, f.path, ...args], { cwd: f.folder() });
  const expected = survey(make(f.folder("in"), { ...PROJECT, out: { link: "../store.db" } }));
  assert.equal(run("cp", "-r", "in", "in/bin/run", url).status, 0);
  assert.match(run("ls", "-lR", "--modes", url).stdout, /in\/tools -> bin\n755 .* run\n/);
  const listed = JSON.parse(run("ls", "--json", `${url}/in/bin`).stdout);
  assert.deepEqual(listed.map(({ mode, target }) => mode ?? target), ["750", "755", "../private/key"]);

  make(f.folder("copy"), {});
  assert.match(run("cp", "-r", `${url}/in`, "copy").stderr, /1 link was not exported[^]*--trusted/);
  assert.equal(run("cp", "-r", "--trusted", `${url}/in`, "copy").status, 0);
  assert.deepEqual(survey(f.folder("copy/in")), expected);
  make(f.folder("single"), {});
  run("cp", `${url}/run`, "single/a");
  run("cp", `${url}/in/tools`, "single/b");
  assert.deepEqual(survey(f.folder("single")), { a: "755 #!/bin/sh\n", b: "-> bin" });

  const rescue = run("export", "--rescue", `${url}/in`, "rescued");
  assert.match(rescue.stderr, /left out without --trusted: "rescued\/out"/);
  assert.deepEqual([rescue.status, { ...survey(f.folder("rescued")), out: expected.out }], [1, expected]);
});
