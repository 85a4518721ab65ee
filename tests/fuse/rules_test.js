// The store's rules hold on the mount: names, quota, locks and eviction.
// One Node: each test starts a mount.
import assert from "node:assert/strict";
import fs from "node:fs";
import { encode, entryTree, handleTree, load, put, read, save, until } from "../support/files.js";
import { mounted } from "../support/mounts.js";
import { FUSE, testWith } from "../support/needs.js";
import { fails, python } from "../support/data/posix_table.js";
import { output, run } from "../support/processes.js";
import { getSandboxedFilesystem } from "../../minimal.ts";
import { FileSystemObserver, PERSISTENT, TEMPORARY } from "../../mod.ts";

const test = (name, fn) => testWith([...FUSE, "python3"], name, fn);
const text = (path) => fs.readFileSync(path, "utf8");
const errnoOf = (m, statement) => python(m.at(), `print(errno_of(lambda: ${statement}))`);

test("the mount refuses names with an errno, and logs the rule", async () => {
  await using m = await mounted();
  assert.equal(errnoOf(m, `open("persistent/a:b", "w")`), "EINVAL");
  assert.equal(errnoOf(m, `os.mkdir("temporary/CON")`), "EINVAL");
  assert.equal(errnoOf(m, `open("opfs/" + "é" * 128, "w")`), "ENAMETOOLONG");
  assert.equal(errnoOf(m, `open("opfs/a:b\\x1b[2J", "w")`), "None");
  assert.equal(errnoOf(m, `os.rename("opfs/a:b\\x1b[2J", "persistent/a\\x1b[2J")`), "EINVAL");
  await until(() => /"\/CON".*device names[^]*255 bytes[^]*a\\u001b\[2J/.test(m.daemon.log()));
  assert.ok(!m.daemon.log().includes("\x1b"));
});

test("a full portable directory is ENOSPC", async () => {
  await using m = await mounted();
  const { root } = m.site.requestFileSystemSync(TEMPORARY);
  for (let i = 0; i < 5000; i++) root.getFile(`${i}`, { create: true });
  assert.equal(errnoOf(m, `open("temporary/more", "w")`), "ENOSPC");
});

test("the store's quota holds on the mount, comes from write(), and shows in statfs", async () => {
  await using m = await mounted({ quota: 1024 * 1024 });
  const script = `fd = os.open("opfs/f", os.O_WRONLY | os.O_CREAT); os.write(fd, b"x" * 500_000)
print(errno_of(lambda: os.pwrite(fd, b"x", 2_000_000)), errno_of(lambda: os.close(fd)), errno_of(lambda: os.truncate("opfs/f", 2**21)))`;
  assert.equal(python(m.at(), script), "EDQUOT None EDQUOT");
  await until(() => fs.statfsSync(m.at("opfs")).bavail === Math.floor((1024 * 1024 - 500_160) / 512));
  const { blocks, bsize } = fs.statfsSync(m.at("persistent"));
  assert.equal(blocks * bsize, 1024 * 1024);
});

test("an OPFS file shows on the mount, where its handle's lock holds, and the reverse", async () => {
  await using m = await mounted();
  const handle = await save(await m.site.storage.getDirectory(), "f", "abc");
  const access = await handle.createSyncAccessHandle();
  for (
    const attempt of [
      `open("opfs/f", "w")`,
      `os.truncate("opfs/f", 0)`,
      `os.unlink("opfs/f")`,
      `os.rename("opfs/f", "opfs/g")`,
    ]
  ) {
    assert.equal(errnoOf(m, attempt), "EBUSY", attempt);
  }
  access.write(encode("X"));
  access.flush();
  assert.equal(text(m.at("opfs/f")), "Xbc");
  access.close();

  const descriptor = fs.openSync(m.at("opfs/f"), "r+");
  await assert.rejects(handle.createSyncAccessHandle(), { name: "NoModificationAllowedError" });
  fs.writeSync(descriptor, "mount");
  fs.closeSync(descriptor);
  assert.equal(await load(handle), "mount");
  (await handle.createSyncAccessHandle()).close();
});

test("under portable names all spellings are one file, and none outlives it", async () => {
  await using m = await mounted();
  const script = `os.chdir("persistent")
def put(name, text): f = open(name, "w"); f.write(text); f.close()
put("README", "one"); os.stat("README"); put("readme", "second")
print(os.stat("README").st_size, open("README").read(), os.path.samefile("README", "ReadMe"), os.listdir("."))
os.rename("readme", "other"); print(os.path.exists("README"), os.path.exists("readme"))
os.stat("other"); os.unlink("OTHER"); print(os.path.exists("other"))
os.mkdir("Dir"); put("Dir/f", "x"); os.stat("Dir/f"); os.unlink("dir/f"); print(os.path.exists("Dir/f"))
put("notes", "kept"); os.rename("notes", "NOTES"); os.rename("Dir", "DIR"); print(sorted(os.listdir(".")), open("notes").read())`;
  assert.deepEqual(python(m.at(), script).split("\n"), [
    "6 second True ['README']",
    "False False",
    "False",
    "False",
    "['DIR', 'NOTES'] kept",
  ]);
  // GNU mv and cp see one inode and refuse, which loses nothing.
  for (const tool of ["mv", "cp"]) run(tool, [m.at("persistent/NOTES"), m.at("persistent/notes")]);
  assert.equal(text(m.at("persistent/notes")), "kept");
});

test("changes through the API show on the mount, and cached names never mislead a writer", async () => {
  await using m = await mounted();
  const { root } = await m.site.requestFileSystem(PERSISTENT);
  const [a, b] = [await put(root, "a", "first"), await put(root, "b", "b")];
  const directory = await root.getDirectory("d", { create: true });
  assert.deepEqual([fs.readdirSync(m.at("persistent")).sort(), text(m.at("persistent/a"))], [["a", "b", "d"], "first"]);
  fs.statSync(m.at("persistent/d"));
  await b.remove();
  await put(root, "a", "second, longer");
  assert.deepEqual([fs.readdirSync(m.at("persistent")).sort(), text(m.at("persistent/a"))], [
    ["a", "d"],
    "second, longer",
  ]);
  await a.moveTo(root, "moved");
  await directory.moveTo(root, "e");
  fs.writeFileSync(m.at("persistent/a"), "new");
  fails("ENOENT", () => fs.writeFileSync(m.at("persistent/d/x"), ""));
  assert.deepEqual(await entryTree(root), { a: "new", moved: "second, longer", e: {} });
  await (await root.getFile("moved")).remove();
  await until(() => !fs.existsSync(m.at("persistent/moved")));
});

test("an observer hears of changes made on the mount", async () => {
  await using m = await mounted();
  const seen = [];
  const observer = new FileSystemObserver((records) =>
    seen.push(...records.map((r) => `${r.type} ${r.relativePathComponents}`))
  );
  await observer.observe(await m.site.storage.getDirectory());
  fs.writeFileSync(m.at("opfs/a"), "x");
  fs.renameSync(m.at("opfs/a"), m.at("opfs/b"));
  fs.unlinkSync(m.at("opfs/b"));
  await until(() => seen.length >= 4);
  assert.deepEqual(seen, ["appeared a", "modified a", "moved b", "disappeared b"]);
});

test("mkdir makes origins and buckets, and the folders above the sandboxes are fixed", async () => {
  await using m = await mounted();
  fs.mkdirSync(`${m.top}/http_localhost_8123`);
  assert.deepEqual(fs.readdirSync(`${m.top}/http_localhost_8123`).sort(), [
    "buckets",
    "opfs",
    "persistent",
    "temporary",
  ]);
  fs.mkdirSync(m.at("buckets/inbox"));
  fs.writeFileSync(m.at("buckets/inbox/f"), "mail");
  assert.deepEqual(await handleTree(await (await m.site.storageBuckets.open("inbox")).getDirectory()), { f: "mail" });
  const attempts = {
    'os.mkdir("../nonsense")': "EINVAL",
    'os.mkdir("../https_example.com_443")': "EINVAL",
    'os.mkdir("buckets/Bad")': "EINVAL",
    'open("../f", "w")': "EPERM",
    'os.mkdir("extra")': "EPERM",
    'os.rename("opfs", "other")': "EPERM",
    'os.rename("opfs", "temporary/x")': "EPERM",
    'os.rmdir("opfs")': "EPERM",
    'os.rmdir("buckets/inbox")': "ENOTEMPTY",
    'os.rmdir("../https_example.com")': "ENOTEMPTY",
    'os.rmdir("../http_localhost_8123")': "None",
  };
  for (const [attempt, errno] of Object.entries(attempts)) assert.equal(errnoOf(m, attempt), errno, attempt);
  assert.deepEqual(m.store.origins().map(({ origin }) => origin), ["https://example.com"]);
});

test("mv works between sandboxes and origins, under the target's rules", async () => {
  await using m = await mounted();
  fs.mkdirSync(`${m.top}/https_other.example`);
  fs.mkdirSync(m.at("opfs/d"));
  for (const name of ["x", "X"]) fs.writeFileSync(m.at("opfs/d", name), name);
  assert.notEqual(run("mv", [m.at("opfs/d"), m.at("persistent")]).status, 0);
  assert.deepEqual([fs.readdirSync(m.at("opfs/d")).sort(), fs.readdirSync(m.at("persistent"))], [["X", "x"], []]);
  fs.unlinkSync(m.at("opfs/d/x"));
  output("mv", [m.at("opfs/d"), `${m.top}/https_other.example/persistent`]);
  const other = m.store.origin("https://other.example");
  assert.equal(
    await read(await other.resolveLocalFileSystemURL("filesystem:https://other.example/persistent/D/x")),
    "X",
  );
  assert.deepEqual(m.store.origins().map(({ usage }) => usage), [0, 321]);
});

test("a sandbox with a file open on the mount is not evicted", async () => {
  await using m = await mounted({ capacity: 100_000 });
  await save(await m.site.storage.getDirectory(), "f", new Uint8Array(60_000));
  const descriptor = fs.openSync(m.at("opfs/f"), "r");
  const other = await m.store.origin("https://other.example").storage.getDirectory();
  await save(other, "f", new Uint8Array(60_000));
  assert.equal(fs.readFileSync(descriptor).length, 60_000);
  fs.closeSync(descriptor);
  let files = 0;
  await until(async () => await save(other, `${files++}`, "x") && (await m.site.storage.estimate()).usage === 0);
});

test("appends on the mount and through the API all land", async () => {
  await using m = await mounted();
  const handle = await getSandboxedFilesystem(m.site).create("log", new Blob(["0;"]));
  const descriptor = fs.openSync(m.at("opfs/log"), "a");
  fs.writeSync(descriptor, "mount;");
  await handle.append("api;");
  fs.writeSync(descriptor, "again;");
  fs.closeSync(descriptor);
  assert.equal(await handle.file.text(), "0;mount;api;again;");
});
