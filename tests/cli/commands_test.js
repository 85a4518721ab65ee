// The commands of `originfs`.
// One Node: each command is a new process.
import assert from "node:assert/strict";
import * as fs from "node:fs";
import { connect } from "node:net";
import { text } from "node:stream/consumers";
import { COMMANDS } from "../../lib/cli/commands.ts";
import { helpFor } from "../../lib/cli/help.ts";
import { PERSISTENT } from "../../mod.ts";
import { getSharedStorage } from "../../shared_storage.ts";
import { assertBytes, entryTree, handleTree, pattern, put, save } from "../support/files.js";
import { testWith } from "../support/needs.js";
import { originfs, output, run, RUNTIME, start } from "../support/processes.js";
import { assertWhole, fresh, MiB, ORIGIN, PROJECT, scratch } from "../support/stores.js";

const url = (path) => `filesystem:${ORIGIN}/${path}`;
const COMMAND = [RUNTIME.program, ...RUNTIME.run, `${PROJECT}cli.ts`].map((word) => `'${word}'`).join(" ");

function ok(args, options) {
  const { status, stdout, stderr } = originfs(args, options);
  assert.equal(status, 0, `${args.join(" ")}: ${stderr}`);
  return stdout;
}

function fails(status, message, args) {
  const result = originfs(args);
  assert.equal(result.status, status, `${args.join(" ")}: ${result.stderr}`);
  assert.match(result.stderr, message);
  assert.doesNotMatch(result.stderr, /^\s+at /m);
}

/** A store with /a.txt and /d/b.txt in OPFS. */
async function sample() {
  const f = fresh();
  const root = await f.site.storage.getDirectory();
  await save(root, "a.txt", "alpha");
  await save(await root.getDirectoryHandle("d", { create: true }), "b.txt", "beta");
  return Object.assign(f, { root });
}

Deno.test("the help covers every command", () => {
  const overview = ok(["--help"]);
  for (const command of COMMANDS) {
    assert.ok(overview.includes(`  ${command.name} `));
    assert.ok(helpFor(command).includes(`Examples:\n  originfs ${command.name} `));
  }
  assert.match(ok(["cp", "-h"]), /--recursive/);
});

Deno.test("the docs name every option, except those for mounts", () => {
  const docs = ["cli", "transfer"].map((page) => fs.readFileSync(`${PROJECT}docs/${page}.md`, "utf8")).join("");
  for (const command of COMMANDS) {
    if (command.name.includes("mount")) continue;
    for (const option of Object.keys(command.options ?? {})) {
      assert.ok(docs.includes(`--${option}`), `--${option} is not in the docs`);
    }
  }
});

Deno.test("the version is the package's", () => {
  assert.equal(ok(["--version"]).trim(), JSON.parse(fs.readFileSync(`${PROJECT}package.json`)).version);
});

Deno.test("a mistake in the command line exits with 2", () => {
  fails(2, /no command "list"/, ["list"]);
  fails(2, /no option "--all"/, ["ls", "--all", "x.db"]);
  fails(2, /needs STORE URL/, ["cat", "x.db"]);
  fails(2, /store's file/, ["ls", url("opfs/")]);
  fails(2, /no known root/, ["ls", "x.db", url("home/")]);
  fails(2, /%23/, ["rm", "x.db", url("opfs/a#1")]);
  fails(2, /not a size/, ["quota", "x.db", "--default", "lots"]);
});

Deno.test("commands with nothing to add create no store", () => {
  using folder = scratch();
  const a = url("opfs/a");
  const out = folder("out");
  const lines = [["ls"], ["cat", a], ["du"], ["quota"], ["check"], ["rm", a], ["mv", a, a], ["clear", ORIGIN]];
  for (const [name, ...rest] of [...lines, ["cp", a, out], ["export", out], ["snapshot", out], ["serve", ORIGIN]]) {
    fails(1, /no store at/, [name, folder("x.db"), ...rest]);
  }
  for (const name of ["cp", "import"]) fails(1, /no such file/, [name, folder("x.db"), out, a]);
  assert.deepEqual(fs.readdirSync(folder()), []);
});

Deno.test("ls of a store lists its origins", async () => {
  using f = await sample();
  assert.match(ok(["ls", f.path]), /^ +489 B {2}https:\/\/example.com\n$/);
  assert.deepEqual(JSON.parse(ok(["ls", "--json", f.path])), f.store.origins());
});

Deno.test("ls of an origin or a directory lists its entries, in every format", async () => {
  using f = await sample();
  assert.equal(ok(["ls", "-R", f.path, ORIGIN]), "opfs/\nopfs/a.txt\nopfs/d/\nopfs/d/b.txt\n");
  assert.match(ok(["ls", "-l", f.path, url("opfs")]), /^ +5 {2}\S+Z {2}a.txt\n +- {2}\S+Z {2}d\/\n$/);
  const [entry] = JSON.parse(ok(["ls", "--json", f.path, url("opfs/d")]));
  assert.deepEqual([entry.name, entry.kind, entry.size, entry.url], ["b.txt", "file", 4, url("opfs/d/b.txt")]);
});

Deno.test("ls fails for an origin that has nothing stored", async () => {
  using f = await sample();
  fails(1, /nothing for https:\/\/example.org/, ["ls", f.path, "https://example.org"]);
});

Deno.test("du counts a root's files, directories, bytes and usage", async () => {
  using f = await sample();
  assert.deepEqual(JSON.parse(ok(["du", "--json", f.path])), [
    { url: url("opfs/"), files: 2, directories: 1, bytes: 9, usage: f.store.origins()[0].usage, topLevelSite: null },
  ]);
});

Deno.test("du counts Shared Storage for its origin, and an export of files says that it lacks it", async () => {
  using f = await sample();
  const other = "https://other.example";
  for (const site of [f.site, f.store.origin(other)]) await getSharedStorage(site).set("k", "v");
  const [files, shared] = JSON.parse(ok(["du", "--json", f.path, ORIGIN]));
  assert.deepEqual([shared.url, shared.usage, shared.sharedStorage], [ORIGIN, 164, 164]);
  assert.equal(files.usage + shared.usage, (await f.site.storage.estimate()).usage);
  assert.equal(ok(["du", f.path, other]).trim(), `164 B  sharedStorage  ${other}`);
  assert.doesNotMatch(ok(["du", f.path, url("opfs/")]), /sharedStorage/);
  assert.match(originfs(["export", f.path, f.folder("out")]).stderr, /To keep sharedStorage too/);
});

Deno.test("a partition without an origin is named as ignored by the commands that accept it, and refused by the rest", async () => {
  using f = await sample();
  for (const [command, ...rest] of [["ls"], ["du"], ["quota"], ["export", f.folder("out.tar")]]) {
    const { status, stderr } = originfs([command, f.path, ...rest, "--top-level-site", "https://top.example"]);
    assert.equal(status, 0, stderr);
    assert.match(stderr, /--top-level-site is ignored without an ORIGIN/);
  }
  for (const command of ["databases", "serve"]) {
    fails(2, /--top-level-site needs an ORIGIN/, [command, f.path, "--top-level-site", "https://top.example"]);
  }
});

Deno.test("cat prints its files one after another", async () => {
  using f = await sample();
  const [entry] = JSON.parse(ok(["ls", "--json", f.path, url("opfs/d")]));
  assert.equal(ok(["cat", f.path, url("opfs/a.txt"), entry.url]), "alphabeta");
});

Deno.test("cat refuses a directory", async () => {
  using f = await sample();
  fails(1, /is a directory/, ["cat", f.path, url("opfs/d")]);
});

Deno.test("cp copies in, within and out, with names that look like numbers", () => {
  using folder = scratch();
  const bytes = Buffer.from(pattern(3 * MiB));
  const cp = (...args) => ok(["cp", "1e3", ...args], { cwd: folder() });
  fs.mkdirSync(folder("007/empty"), { recursive: true });
  fs.writeFileSync(folder("007/file"), bytes);
  fails(1, /Add -r/, ["cp", folder("1e3"), folder("007"), url("opfs/")]);
  cp("-r", "007", url("persistent/"));
  cp("007/file", url("persistent/007/second"));
  ok(["cp", folder("1e3"), "-", url("persistent/007/piped")], { input: bytes });
  cp("-r", url("persistent/007"), url("buckets/b/copy"));
  cp("-r", url("buckets/b/"), url("opfs/all"));
  cp("-r", url("opfs/all/copy"), ".");
  cp(url("opfs/all/copy/file"), "single");
  assert.deepEqual(fs.readdirSync(folder("copy")).sort(), ["empty", "file", "piped", "second"]);
  for (const name of ["single", "copy/piped", "copy/second"]) assertBytes(fs.readFileSync(folder(name)), bytes);
  assertBytes(ok(["cp", folder("1e3"), url("opfs/all/copy/file"), "-"], { encoding: "buffer" }), bytes);
  for (const end of ["", "-wal"]) {
    fails(1, /part of the store/, ["cp", folder("1e3"), url("opfs/all/copy/file"), folder(`1e3${end}`)]);
  }
  fails(1, /not allowed/, ["cp", folder("1e3"), folder("single"), url("persistent/nul")]);
  assertWhole(folder("1e3"));
});

Deno.test("mkdir makes missing parents only with -p", async () => {
  using f = await sample();
  fails(1, /does not exist/, ["mkdir", f.path, url("persistent/x/y")]);
  ok(["mkdir", "-p", f.path, url("persistent/x/y")]);
});

Deno.test("mv moves a directory between roots, and changes the case of a name", async () => {
  using f = await sample();
  ok(["mkdir", "-p", f.path, url("persistent/x/y")]);
  ok(["mv", f.path, url("opfs/d"), url("persistent/x")]);
  ok(["mv", f.path, url("persistent/x"), url("persistent/X")]);
  const { root } = await f.site.requestFileSystem(PERSISTENT);
  assert.deepEqual(await entryTree(root), { X: { d: { "b.txt": "beta" }, y: {} } });
  assert.deepEqual(await handleTree(f.root), { "a.txt": "alpha" });
});

/** A store with /a.txt in OPFS and /X/b.txt in the persistent file system. */
async function sampleInTwoRoots() {
  const f = await sample();
  await f.root.removeEntry("d", { recursive: true });
  const { root } = await f.site.requestFileSystem(PERSISTENT);
  await put(await root.getDirectory("X", { create: true }), "b.txt", "beta");
  return f;
}

Deno.test("rm without -r removes nothing if one of its targets is a directory", async () => {
  using f = await sampleInTwoRoots();
  fails(1, /Add -r/, ["rm", f.path, url("opfs/a.txt"), url("persistent/x")]);
  assert.deepEqual(await handleTree(f.root), { "a.txt": "alpha" });
});

Deno.test("rm refuses a locked file", async () => {
  using f = await sample();
  const handle = await (await f.root.getFileHandle("a.txt")).createSyncAccessHandle();
  fails(1, /a\.txt/, ["rm", f.path, url("opfs/a.txt")]);
  handle.close();
});

Deno.test("rm -rf removes files and trees, and passes over what is missing", async () => {
  using f = await sampleInTwoRoots();
  ok(["rm", "-rf", f.path, url("opfs/a.txt"), url("persistent/x"), url("opfs/missing")]);
  assert.equal(f.store.origins()[0].usage, 0);
});

Deno.test("quota sets limits that the API obeys", async () => {
  using f = await sample();
  ok(["quota", f.path, "--default", "2MiB", "--capacity", "1GB"]);
  assert.equal((await f.site.storage.estimate()).quota, 2 * MiB);
  const report = JSON.parse(ok(["quota", f.path, ORIGIN, "--temporary", "1k", "--json"]));
  assert.deepEqual([report.capacity, report.origins[0].temporary.quota, report.origins[0].persistent.quota], [
    1e9,
    1024,
    2 * MiB,
  ]);
  await assert.rejects(save(f.root, "a.txt", pattern(2000)), { name: "QuotaExceededError" });
  assert.match(ok(["quota", f.path, ORIGIN, "--temporary", "unset"]), /temporary +489 B of 2.0 MiB/);
});

Deno.test("clear keeps to its partition", async () => {
  using f = await sample();
  const partition = ["--top-level-site", "https://top.example"];
  ok(["mkdir", f.path, url("opfs/embedded"), url("buckets/b/d"), ...partition]);
  ok(["clear", f.path, ORIGIN]);
  ok(["clear", f.path, url("buckets/b"), ...partition]);
  assert.equal(ok(["ls", "-R", f.path, ORIGIN, ...partition]), "opfs/\nopfs/embedded/\n");
  assert.deepEqual(f.store.origins().map(({ topLevelSite }) => topLevelSite), ["https://top.example"]);
});

Deno.test("snapshot copies a store in use, and replaces nothing", async () => {
  using f = await sample();
  const copy = f.folder("copy.db");
  const stream = await (await f.root.getFileHandle("a.txt")).createWritable();
  await stream.write("unfinished");
  ok(["snapshot", f.path, copy]);
  await stream.close();
  fails(1, /already exists/, ["snapshot", f.path, copy]);
  assert.equal(ok(["cat", copy, url("opfs/a.txt")]), "alpha");
  assertWhole(copy);
});

Deno.test("import and export tell formats by content and by extension", async () => {
  using f = await sample();
  const tree = await handleTree(f.root);
  for (const [i, name] of ["out.TGZ", "out.tar", "out.JSON", "folder"].entries()) {
    assert.equal(ok(["export", f.path, url("opfs/"), f.folder(name)]), "Exported 2 files, 9 B\n");
    fs.renameSync(f.folder(name), f.folder(`nameless${i}`));
    ok(["import", f.path, f.folder(`nameless${i}`), url(`buckets/b${i}/`)]);
    assert.deepEqual(await handleTree(await (await f.site.storageBuckets.open(`b${i}`)).getDirectory()), tree);
  }
  fails(2, /give a URL/, ["import", f.path, f.folder("nameless3")]);
  assert.deepEqual(fs.readdirSync(f.folder()).filter((name) => /missing|\.part/.test(name)), []);
});

Deno.test("export pipes into import", async () => {
  using f = await sample();
  const piped = `${COMMAND} export store.db ${url("opfs/d")} - | ${COMMAND} import --json store.db - ${url("opfs/e")}`;
  assert.deepEqual(JSON.parse(output("sh", ["-c", piped], { cwd: f.folder() })), { files: 1, bytes: 4, skipped: [] });
});

Deno.test("an export that fails leaves no file", async () => {
  using f = await sample();
  fails(1, /does not exist/, ["export", f.path, url("opfs/missing"), f.folder("missing.tar")]);
  assert.deepEqual(fs.readdirSync(f.folder()).filter((name) => /missing|\.part/.test(name)), []);
});

testWith(["sqlite3", "tar"], "check names damaged files, and export --rescue saves exactly the others", () => {
  using folder = scratch();
  const store = folder("x.db");
  const marked = Buffer.from(pattern(3 * MiB));
  marked.write("THE DAMAGED PLACE", 2 * MiB + 100);
  fs.mkdirSync(folder("in"));
  for (const [name, data] of [["a", "good"], ["bad", marked], ["row", "x"], ["z", "good"]]) {
    fs.writeFileSync(folder("in", name), data);
  }
  ok(["import", store, folder("in"), url("opfs/")]);
  assert.equal(ok(["check", store]), "No damage found\n");
  output("sqlite3", [store, "UPDATE inodes SET size = 7 WHERE name = 'row'; PRAGMA wal_checkpoint(TRUNCATE)"]);
  const bytes = fs.readFileSync(store);
  bytes[bytes.indexOf("THE DAMAGED PLACE")] ^= 1;
  fs.writeFileSync(store, bytes);
  const { status, stdout } = originfs(["check", "--json", store]);
  assert.equal(status, 1);
  assert.deepEqual(
    new Set(JSON.parse(stdout).flatMap(({ url }) => url ?? [])),
    new Set([url("opfs/bad"), url("opfs/row")]),
  );
  fails(1, /damaged/, ["export", store, url("opfs/"), folder("plain.tar")]);
  assert.ok(!fs.existsSync(folder("plain.tar")));
  for (const target of ["out", "out.tar"]) {
    fails(1, /lost: \S+opfs\/bad[^]*lost: \S+opfs\/row/, ["export", "--rescue", store, folder(target)]);
  }
  const top = `${encodeURIComponent(ORIGIN)}/opfs`;
  assert.deepEqual(fs.readdirSync(folder("out", top)).sort(), ["a", "z"]);
  assert.equal(output("tar", ["-tf", folder("out.tar")]), `${top}/\n${top}/a\n${top}/z\n`);
});

testWith(["bash"], "a closed pipe is no error", async () => {
  using f = await sample();
  await save(f.root, "big", pattern(20 * MiB));
  for (const line of [`cat store.db ${url("opfs/big")}`, "export store.db -", "export --format tar.gz store.db -"]) {
    const { status, stderr } = run("bash", ["-o", "pipefail", "-c", `${COMMAND} ${line} | head -c 1`], {
      cwd: f.folder(),
    });
    assert.deepEqual([status, stderr], [0, ""], line);
  }
});

testWith(["script"], "a terminal gets no control characters", async () => {
  using f = await sample();
  await save(f.root, "\x1b[2Jwipe", "");
  const onTerminal = (line) =>
    output("script", ["-qec", line, "/dev/null"], { cwd: f.folder(), env: { TERM: "xterm" } });
  const shown = onTerminal(`${COMMAND} ls store.db ${url("opfs/")}`);
  assert.ok(shown.includes("\\u001b[2Jwipe") && !shown.includes("\x1b[2J"));
});

Deno.test("serve answers reads from its own host, and escapes its listings", async () => {
  using f = await sample();
  await save(f.root, `<img src="x">&.txt`, "odd");
  await using server = start(RUNTIME.program, [...RUNTIME.run, `${PROJECT}cli.ts`, "serve", f.path, ORIGIN]);
  const { port, host } = new URL((await server.line()).split(" ").at(-1));
  const ask = (line, ...headers) => {
    const socket = connect(Number(port), "127.0.0.1");
    socket.write([`${line} HTTP/1.1`, ...headers, "Connection: close", "", ""].join("\r\n"));
    return text(socket);
  };
  const get = (path, ...headers) => ask(`GET ${path}`, `Host: ${host}`, ...headers);
  const part = await get("/opfs/a.txt", "Range: bytes=1-3");
  for (const expected of [/^HTTP\/1.1 206/, /policy: sandbox/, /nosniff/, /\r\n\r\nlph$/]) assert.match(part, expected);
  const listing = await get("/opfs/");
  assert.doesNotMatch(listing, /<img/);
  assert.match(await get(`/opfs/${/href="\.\/(%3C[^"]*)"/.exec(listing)[1]}`), /odd$/);
  assert.match(await get("/"), /href=".\/opfs\/"/);
  assert.match(await get("/opfs/d"), /location: \/opfs\/d\//);
  for (const path of ["/opfs/missing", "/opfs/..%2F..%2Fx", "/nothing"]) {
    assert.match(await get(path), /^HTTP\/1.1 404/);
  }
  assert.match(await ask("GET /opfs/a.txt", `Host: other.example:${port}`), /^HTTP\/1.1 403/);
  assert.match(await ask("DELETE /opfs/a.txt", `Host: ${host}`), /^HTTP\/1.1 405/);
  fails(1, /in use/, ["serve", f.path, ORIGIN, "--port", port]);
  // After child.kill(), Deno reports the signal whatever the status was.
  process.kill(server.child.pid, "SIGINT");
  assert.equal(await server.ended, 0);
});

Deno.test("the export of an origin restores into its roots", async () => {
  using f = await sample();
  ok(["cp", "-r", f.path, url("opfs/d"), url("persistent/kept")]);
  ok(["mkdir", f.path, url("buckets/inbox/empty")]);
  const listing = (store) => ok(["ls", "-R", store, url("")]);
  for (const [name, ...flags] of [["backup.tar.gz"], ["backup", "--format=folder"]]) {
    ok(["export", f.path, url(""), f.folder(name)]);
    ok(["import", ...flags, f.folder(`${name}.db`), f.folder(name), url("")]);
    assert.equal(listing(f.folder(`${name}.db`)), listing(f.path));
  }
  assert.match(listing(f.path), /kept/);
  ok(["export", f.path, url("opfs/"), f.folder("part.tar")]);
  fails(1, /not in a root's folder/, ["import", f.path, f.folder("part.tar"), url("")]);
});

Deno.test("exporting an origin to a folder says that its localStorage is left out", () => {
  using t = fresh();
  t.site.localStorage.setItem("a", "b");
  const { status, stderr } = originfs(["export", t.path, ORIGIN, t.folder("out")]);
  assert.equal(status, 0);
  assert.match(stderr, /To keep localStorage too, export to a \.tar/);
});

Deno.test("importing an exported folder to an origin names the option that is missing", () => {
  using t = fresh();
  fs.mkdirSync(t.folder("exported/opfs"), { recursive: true });
  fails(2, /--format folder/, ["import", t.path, t.folder("exported"), ORIGIN]);
});
