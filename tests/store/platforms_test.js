// Disks that are full or read-only, other users, narrow permissions, and errors that are not SQLite's.
import assert from "node:assert/strict";
import fs from "node:fs";
import { hasWalResetBug } from "../../lib/base/sqlite_version.ts";
import { sqliteFault } from "../../lib/store/sqlite_errors.ts";
import { stores } from "../../lib/web/mod.ts";
import { openStore } from "../../mod.ts";
import { importFolder } from "../../transfer.ts";
import { handleTree, load, pattern, save } from "../support/files.js";
import { mounted } from "../support/mounts.js";
import { FUSE, testOnDeno, testWith } from "../support/needs.js";
import { originfs, output, run, RUNTIME, scriptOf, startScript } from "../support/processes.js";
import { assertWhole, fresh, MiB, ORIGIN, PROJECT, scratch } from "../support/stores.js";

const rootOf = (store) => store.origin(ORIGIN).storage.getDirectory();

/** A small disk of its own with a closed store on it, for `using`. */
async function storeOnDisk() {
  const folder = scratch();
  output("mount", ["-t", "tmpfs", "-o", "size=16m", "none", folder()]);
  const path = folder("a #?% store.db");
  using store = openStore(path);
  await save(await rootOf(store), "small", "text");
  await save(await rootOf(store), "large", pattern(3 * MiB));
  return {
    folder,
    path,
    fill: () => assert.throws(() => fs.writeFileSync(folder("filler"), Buffer.alloc(32 * MiB)), { code: "ENOSPC" }),
    [Symbol.dispose]() {
      output("umount", ["-l", folder()]);
      folder[Symbol.dispose]();
    },
  };
}

async function assertReadable(path) {
  using store = openStore(path, { readOnly: true });
  assert.equal(await load(await (await rootOf(store)).getFileHandle("small")), "text");
  assert.equal(originfs(["check", path]).stdout, "No damage found\n");
}

testWith(
  ["root", "mount"],
  "a closed store on a read-only disk can be read, and says why it cannot be written",
  async () => {
    using disk = await storeOnDisk();
    output("mount", ["-o", "remount,ro", disk.folder()]);
    await assertReadable(disk.path);
    assert.throws(() => openStore(disk.path), { name: "NoModificationAllowedError", message: /read-only/ });
  },
);

testWith(["root", "mount"], "a closed store on a full disk can be read, and deleted from", async () => {
  using disk = await storeOnDisk();
  disk.fill();
  await assertReadable(disk.path);
  const { status, stderr } = originfs(["rm", disk.path, `filesystem:${ORIGIN}/opfs/large`]);
  assert.equal(status, 0, stderr);
  const store = openStore(disk.path);
  await save(await rootOf(store), "new", "fits now");
  assert.deepEqual(await handleTree(await rootOf(store)), { small: "text", new: "fits now" });
  store.close();
  assertWhole(disk.path);
});

testWith(FUSE, "a disk quota of the system's counts as a full disk", async () => {
  await using m = await mounted({ quota: 12 * MiB });
  const store = openStore(m.at("opfs", "inner.db"));
  const root = await rootOf(store);
  await save(root, "kept", pattern(2 * MiB));
  await assert.rejects(save(root, "large", pattern(20 * MiB)), { name: "QuotaExceededError", message: /disk is full/ });
  await root.removeEntry("kept");
  await save(root, "after", "fits");
  store.close();
});

Deno.test("each system's words for a full disk are understood, and only damage is called damage", () => {
  const kindOf = (message, code) => sqliteFault(Object.assign(new Error(message), { code }), "store.db").kind;
  assert.equal(kindOf("There is not enough space on the disk. (os error 112)"), "disk-full");
  assert.equal(kindOf("Disk quota exceeded (os error 122)"), "disk-full");
  assert.equal(
    kindOf("Unknown system error -122: Unknown system error -122, write", "Unknown system error -122"),
    "disk-full",
  );
  assert.equal(kindOf("EACCES: permission denied, mkdir", "EACCES"), "io");
  assert.equal(kindOf("database disk image is malformed", "ERR_SQLITE_ERROR"), "damaged");
  assert.equal(kindOf("process.getBuiltinModule is not a function"), undefined);
});

Deno.test("a file in the place of the -holders folder is named as the cause", async () => {
  using t = fresh();
  fs.rmSync(`${t.path}-holders`, { recursive: true, force: true });
  fs.writeFileSync(`${t.path}-holders`, "");
  await assert.rejects(rootOf(t.store), { message: /-holders": (something else is in the way|a file is where)/ });
  fs.rmSync(`${t.path}-holders`);
});

testWith(["sh"], "running out of descriptors is named as the cause", () => {
  using t = fresh();
  const script = scriptOf(async ({ openStore }, path) => {
    const { openSync } = await import("node:fs");
    const { log } = console;
    openStore(":memory:");
    log("start");
    try {
      while (true) openSync("/dev/null");
    } catch {
      try {
        openStore(path);
      } catch (error) {
        log(error.message);
      }
    }
  }, [t.path]);
  const limited = ["-c", `ulimit -n 200; exec "$@"`, "sh", RUNTIME.program, ...RUNTIME.evaluate, script];
  assert.match(output("sh", limited, { cwd: PROJECT }), /too many files open/);
});

testWith(["root"], "side files take the store's owner and permissions", async () => {
  using folder = scratch();
  const path = folder("store.db");
  openStore(path).close();
  fs.chownSync(path, 65534, 65533);
  fs.chmodSync(path, 0o660);
  using store = openStore(path);
  await (await save(await rootOf(store), "f", "x")).createWritable();
  const sideFiles = fs.readdirSync(folder(), { recursive: true });
  assert.equal(sideFiles.length, 6);
  for (const info of sideFiles.map((name) => fs.statSync(folder(name)))) {
    assert.deepEqual([info.uid, info.gid, info.mode & 0o777], [65534, 65533, info.isFile() ? 0o660 : 0o770]);
  }
});

Deno.test("a read-only connection does not count what a dead process had reserved", async () => {
  using t = fresh();
  await using victim = startScript(
    async ({ openStore }, path, origin) => {
      const root = await openStore(path).origin(origin).storage.getDirectory();
      globalThis.stream = await (await root.getFileHandle("f", { create: true })).createWritable();
      await stream.write(new Uint8Array(1e6));
      console.log("reserved");
      setInterval(() => {}, 1000);
    },
    t.path,
    ORIGIN,
  );
  await victim.line();
  using reader = openStore(t.path, { readOnly: true });
  assert.ok(reader.origins()[0].usage > 1e6);
  await victim.kill();
  assert.equal(reader.origins()[0].usage, 160);
});

Deno.test("checkpoints ask for a full sync", () => {
  using t = fresh();
  assert.equal(stores.of(t.store).volume.read(({ db }) => db.value("PRAGMA checkpoint_fullfsync")), 1);
});

Deno.test("a SQLite with the WAL-reset bug is known by its version", () => {
  const versions = ["3.44.5", "3.44.6", "3.47.2", "3.50.4", "3.50.7", "3.51.2", "3.51.3", "3.53.0", "4.0.0"];
  assert.deepEqual(versions.filter(hasWalResetBug), ["3.44.5", "3.47.2", "3.50.4", "3.51.2"]);
});

Deno.test("such a SQLite gets one warning, and only for a store on disk", () => {
  using folder = scratch();
  const script = scriptOf(async ({ openStore, base }, path) => {
    const { Database } = await import(new URL("lib/store/database.ts", base));
    const { value } = Database.prototype;
    Database.prototype.value = function (sql, ...rest) {
      return sql.includes("sqlite_version") ? "3.50.4" : value.call(this, sql, ...rest);
    };
    openStore(":memory:");
    console.error("on disk");
    openStore(path);
    openStore(path);
  }, [folder("store.db")]);
  const { stderr } = run(RUNTIME.program, [...RUNTIME.evaluate, script], { cwd: PROJECT });
  assert.match(stderr, /^on disk\noriginfs: this runtime's SQLite 3.50.4 can damage[^\n]*\n$/);
});

Deno.test("files whose ids differ only past 2^53 are not taken for the store's own", async () => {
  using t = fresh();
  fs.mkdirSync(t.folder("in"));
  for (const name of "abc") fs.writeFileSync(t.folder("in", name), name);
  const real = { statSync: fs.statSync, lstatSync: fs.lstatSync };
  const ids = new Map();
  for (const [name, stat] of Object.entries(real)) {
    fs[name] = (path, options) => {
      const info = stat(path, options);
      ids.set(`${info.ino}`, ids.get(`${info.ino}`) ?? 2n ** 60n + BigInt(ids.size));
      const ino = ids.get(`${info.ino}`);
      return Object.defineProperty(info, "ino", { value: options?.bigint ? ino : Number(ino) });
    };
  }
  try {
    assert.equal((await importFolder(t.site, t.folder("in"), "opfs")).files, 3);
  } finally {
    Object.assign(fs, real);
  }
});

testOnDeno(
  "it tests Deno's permissions",
  "a snapshot needs no more than the permission to read and write its folder",
  async () => {
    using t = fresh();
    await save(await rootOf(t.store), "f", pattern(200_000));
    const permissions = [`--allow-read=${t.folder()}`, `--allow-write=${t.folder()}`, "--allow-env=ORIGINFS_DEBUG"];
    output(RUNTIME.program, ["run", ...permissions, `${PROJECT}cli.ts`, "snapshot", t.path, t.folder("copy.db")]);
    assertWhole(t.folder("copy.db"));
    using copy = openStore(t.folder("copy.db"));
    assert.deepEqual(copy.origins(), t.store.origins());
  },
);
