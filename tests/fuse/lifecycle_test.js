// How a mount starts, and each way in which it ends.
// One Node: each test starts a mount.
import assert from "node:assert/strict";
import fs from "node:fs";
import { mount, unmount } from "../../fuse/mod.ts";
import { openStore } from "../../mod.ts";
import { load, save, until } from "../support/files.js";
import { isMounted, mounted, startMount } from "../support/mounts.js";
import { FUSE, testWith } from "../support/needs.js";
import { fails } from "../support/data/posix_table.js";
import { originfs, run, startScript } from "../support/processes.js";
import { fresh, ORIGIN, PROJECT } from "../support/stores.js";

const text = (path) => fs.readFileSync(path, "utf8");

function withMountPoint() {
  const t = fresh();
  const top = t.folder("mount");
  fs.mkdirSync(top);
  return { ...t, top, [Symbol.dispose]: () => (run("fusermount3", ["-uz", top]), t[Symbol.dispose]()) };
}

for (const signal of ["SIGINT", "SIGTERM"]) {
  testWith(FUSE, `${signal} flushes a file that is still open, and unmounts`, async () => {
    await using m = await mounted();
    const descriptor = fs.openSync(m.at("opfs/f"), "w");
    fs.writeSync(descriptor, "unflushed");
    process.kill(m.daemon.pid, signal);
    assert.deepEqual([await m.daemon.ended, isMounted(m.top)], [0, false]);
    assert.throws(() => fs.fsyncSync(descriptor));
    assert.equal(await load(await (await m.site.storage.getDirectory()).getFileHandle("f")), "unflushed");
  });
}

testWith(FUSE, "after kill -9 the store is whole, and the next mount clears the stale one", async () => {
  await using m = await mounted();
  fs.writeFileSync(m.at("opfs/f"), "closed");
  const { ino } = fs.statSync(m.at("opfs/f"));
  fs.openSync(m.at("opfs/unlinked"), "w");
  fs.unlinkSync(m.at("opfs/unlinked"));
  process.kill(m.daemon.pid, "SIGKILL");
  await m.daemon.ended;
  await using _again = await startMount(m.path, m.top);
  assert.deepEqual([text(m.at("opfs/f")), fs.statSync(m.at("opfs/f")).ino], ["closed", ino]);
  assert.equal((await m.site.storage.estimate()).usage, 166);
});

testWith(
  FUSE,
  "--daemon returns once ready, --origin shows one origin, and unmount waits for users to leave",
  async () => {
    using t = withMountPoint();
    assert.equal(originfs(["mount", "--daemon", "--origin", ORIGIN, t.path, t.top]).status, 0);
    assert.deepEqual(fs.readdirSync(t.top).sort(), ["buckets", "opfs", "persistent", "temporary"]);
    assert.match(originfs(["mount", t.path, t.top]).stderr, /already mounted.*originfs unmount/);
    assert.throws(() => fs.mkdirSync(`${t.top}/persistent/NUL`));
    assert.match(text(`${t.path}-mount.log`), /EINVAL.*device names/);
    const descriptor = fs.openSync(`${t.top}/opfs/f`, "w");
    assert.match(originfs(["unmount", t.top]).stderr, /is in use/);
    fs.closeSync(descriptor);
    assert.deepEqual([originfs(["unmount", t.top]).status, isMounted(t.top)], [0, false]);
    await until(() => !fs.existsSync(`${t.path}-holders`));
    assert.match(originfs(["unmount", t.top]).stderr, /No store is mounted/);
  },
);

testWith(FUSE, "--read-only refuses changes, and still shows other processes' ones", async () => {
  await using m = await mounted({}, ["--read-only"]);
  await save(await m.site.storage.getDirectory(), "f", "live");
  assert.deepEqual([text(m.at("opfs/f")), fs.readdirSync(m.at("persistent"))], ["live", []]);
  fails("EROFS", () => fs.unlinkSync(m.at("opfs/f")));
});

testWith(FUSE, "mount() serves the program that called it, even synchronously", async () => {
  using t = withMountPoint();
  await save(await t.site.storage.getDirectory(), "f", "mine");
  const mounting = await mount(t.store, t.top);
  assert.equal(text(`${t.top}/https_example.com/opfs/f`), "mine");
  await mounting.unmount();
  await mounting.unmount();
  assert.equal(isMounted(t.top), false);
  await assert.rejects(unmount(t.top), { name: "NotFoundError" });
});

testWith(FUSE, "a mount ends with the program that made it, even one that is killed", async () => {
  using t = withMountPoint();
  await using program = startScript(
    async ({ openStore }, path, top, fuse) => {
      await (await import(fuse)).mount(openStore(path), top);
      console.log("mounted");
    },
    t.path,
    t.top,
    `${PROJECT}fuse/mod.ts`,
  );
  assert.deepEqual([await program.line(), isMounted(t.top)], ["mounted", true]);
  await program.kill();
  await until(() => !isMounted(t.top));
});

testWith([...FUSE, "root"], "only the mounting user gets in, unless --allow-other is given", async () => {
  for (const [flags, status] of [[[], 2], [["--allow-other"], 0]]) {
    await using m = await mounted({}, flags);
    fs.chmodSync(m.folder(), 0o755);
    assert.equal(run("ls", [m.top], { uid: 65534, gid: 65534, cwd: "/" }).status, status);
  }
});

testWith(FUSE, "each reason not to mount gets a message that says what to do, and creates no store", async () => {
  using t = withMountPoint();
  const refusal = (store, directory, options) => {
    const { status, stderr } = originfs(["mount", store, directory], options);
    assert.deepEqual([status, stderr.trim().split("\n").length], [1, 1], stderr);
    return stderr;
  };
  const store = t.folder("new.db");
  assert.match(refusal(store, t.folder("missing")), /does not exist.*mkdir/);
  assert.match(refusal(store, PROJECT), /not empty.*empty folder/);
  assert.match(refusal(store, t.path), /is a file/);
  assert.match(refusal(":memory:", t.top), /in memory.*Use a file/);
  assert.match(refusal(`${t.top}/inner.db`, t.top), /inside the mount point/);
  assert.match(refusal(store, t.top, { env: { PATH: t.top } }), /Install the fuse3 package/);
  assert.deepEqual([fs.existsSync(store), fs.readdirSync(t.top)], [false, []]);
  using memory = openStore(":memory:");
  await assert.rejects(mount(memory, t.top), /in memory/);
});
