// A checkpoint's files are set aside only as they change. It must still read as a full copy would.
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import fc from "fast-check";
import { Shelf, storageKey } from "../../lib/buckets/mod.ts";
import { createCheckpoint, deleteCheckpoint, diffFolder, restoreCheckpoint } from "../../lib/checkpoints/mod.ts";
import { createFs } from "../../lib/fs/mod.ts";
import { stores } from "../../lib/web/mod.ts";
import { openStore } from "../../mod.ts";
import { pattern } from "../support/files.js";
import { effortOf, storeBytes } from "../support/measures.js";
import { startScript } from "../support/processes.js";
import { holds } from "../support/properties.js";
import { fresh, MiB, ORIGIN } from "../support/stores.js";

const ROOTS = ["opfs", "buckets/other"];
const shelfOf = (store) => new Shelf(stores.of(store).volume, storageKey(ORIGIN));
const digest = (bytes) => createHash("md5").update(bytes).digest("hex");

/** A full copy: for each place, which ends in a slash for a directory, what is there and its time. */
function copyOf(site) {
  const copy = new Map();
  for (const root of ROOTS) {
    const fs = createFs(site, root);
    const pending = [""];
    for (const directory of pending) {
      for (const path of fs.readdirSync(`${directory}/`).map((name) => `${directory}/${name}`)) {
        const stats = fs.lstatSync(path);
        const kind = stats.isDirectory() ? "directory" : stats.isFile() ? "file" : "link";
        const bytes = kind === "file" ? fs.readFileSync(path) : kind === "link" ? fs.readlinkSync(path) : "";
        const what = `${kind} ${stats.mode & 0o7777} ${digest(bytes)}`;
        copy.set(`${root}${path}${kind === "directory" ? "/" : ""}`, { what, time: stats.mtimeMs });
        if (kind === "directory") pending.push(path);
      }
    }
  }
  return copy;
}

function assertDiffs(store, name, old, now) {
  const expected = [...new Set([...old.keys(), ...now.keys()])]
    .map((place) => [place, old.get(place)?.what, now.get(place)?.what])
    .filter(([, before, after]) => before !== after);
  const what = (side) => side && `${side.kind} ${side.mode} ${digest(Buffer.concat([...side.read()]))}`;
  const found = ROOTS.flatMap((root) =>
    diffFolder(shelfOf(store), name, root).map(({ path, before, after }) => {
      return [`${root}/${path}${(before ?? after).kind === "directory" ? "/" : ""}`, what(before), what(after)];
    })
  );
  assert.deepEqual(found.sort(), expected.sort());
}

async function directoryAt(site, root, names) {
  const bucket = root === "opfs" ? site.storage : await site.storageBuckets.open("other");
  let directory = await bucket.getDirectory();
  for (const name of names) directory = await directory.getDirectoryHandle(name);
  return directory;
}

async function handleAt({ site, root, a }, method = "getFileHandle") {
  const names = a.split("/");
  return (await directoryAt(site, root, names.slice(0, -1)))[method](names.at(-1));
}

const moveAway = (method) => async (it) => {
  const other = await directoryAt(it.site, ROOTS.find((root) => root !== it.root), []);
  await (await handleAt(it, method)).move(other, it.b.split("/")[0]);
};

const SIZES = [0, 10, 2000, 3000, 150_000];
const EDITS = [
  ({ fs, a, size }) => fs.writeFileSync(a, pattern(size)),
  ({ fs, a, size }) => fs.appendFileSync(a, `${size}`),
  ({ fs, a, size }) => fs.truncateSync(a, size),
  ({ fs, a }) => fs.mkdirSync(a, { recursive: true }),
  ({ fs, a, b, size }) => {
    fs.mkdirSync(`${a}/${b}`, { recursive: true });
    for (const file of [`${a}/${b}/a`, `${a}/f`]) fs.writeFileSync(file, pattern(size + 1));
  },
  ({ fs, a }) => fs.rmSync(a, { recursive: true }),
  ({ fs, a, b }) => fs.renameSync(a, b),
  ({ fs, a, b }) => fs.cpSync(a, b, { recursive: true }),
  ({ fs, a, size }) => fs.chmodSync(a, size % 3 ? 0o700 : 0o755),
  ({ fs, a, size }) => fs.symlinkSync(`nowhere/${size}`, a),
  ({ fs, a, size }) => fs.utimesSync(a, size, size),
  ({ fs, a }) => {
    const descriptor = fs.openSync(a, "r+");
    try {
      fs.unlinkSync(a);
      fs.writeSync(descriptor, "unseen");
    } finally {
      fs.closeSync(descriptor);
    }
  },
  async (it) => {
    const access = await (await handleAt(it)).createSyncAccessHandle();
    access.write(Uint8Array.of(7, 7, 7), { at: it.size / 2 });
    access.close();
  },
  async (it) => {
    const stream = await (await handleAt(it)).createWritable({ keepExistingData: true });
    await stream.write("streamed");
    await stream.close();
  },
  moveAway("getFileHandle"),
  moveAway("getDirectoryHandle"),
  ({ site, size }) => size === 0 && site.storageBuckets.delete("other"),
];

/** Each runs in one transaction with the next step, so that the collector has had no turn between them. */
const HASTY_EDITS = [
  ({ fs, a }) => fs.rmSync(a.split("/")[0], { recursive: true, force: true }),
  ({ shelf, size }) => size === 0 && shelf.clear("keep"),
  () => {},
];

const path = fc.array(fc.constantFrom("a", "b", "😀"), { minLength: 1, maxLength: 2 }).map((names) => names.join("/"));
const step = fc.record({
  what: fc.noBias(fc.nat(EDITS.length + 7)),
  root: fc.constantFrom("opfs", ...ROOTS),
  connection: fc.nat(1),
  a: path,
  b: path,
  size: fc.constantFrom(...SIZES),
  pick: fc.nat(59),
});

Deno.test("every checkpoint agrees with a full copy, whatever happens after it", () =>
  holds(8, fc.noShrink(fc.array(step, { minLength: 100, maxLength: 140 })), async (steps) => {
    using t = fresh();
    using second = openStore(t.path);
    const copies = new Map();
    for (const [number, { what, connection, pick, ...rest }] of steps.entries()) {
      const store = [t.store, second][connection];
      const site = store.origin(ORIGIN);
      const shelf = shelfOf(store);
      const it = { ...rest, site, shelf, fs: createFs(site, rest.root) };
      const name = [...copies.keys()][pick % copies.size];
      const action = name === undefined ? "create" : ["restore", "delete", "diff", "diff"][what - EDITS.length];
      const inHaste = (next) =>
        shelf.volume.write(() => {
          HASTY_EDITS[pick % HASTY_EDITS.length](it);
          next();
        });
      if (what < EDITS.length) {
        try {
          await EDITS[what](it);
        } catch (error) {
          assert.match(`${error.code} ${error.name}`, /^E(?!IO)|NotFound|TypeMismatch|InvalidModification/, error);
        }
      } else if (action === "diff") {
        inHaste(() => assertDiffs(store, name, copies.get(name), copyOf(site)));
      } else if (action === "restore") {
        inHaste(() => restoreCheckpoint(shelf, name));
        assert.deepEqual(copyOf(site), copies.get(name));
      } else if (action === "delete") {
        inHaste(() => deleteCheckpoint(shelf, name));
        copies.delete(name);
      } else {
        inHaste(() => createCheckpoint(shelf, `${number}`));
        copies.set(`${number}`, copyOf(site));
      }
    }
    t.store.snapshot(t.folder("copy.db"));
    using snapshot = openStore(t.folder("copy.db"));
    for (const [name, copy] of copies) {
      assertDiffs(t.store, name, copy, copyOf(t.site));
      await snapshot.origin(ORIGIN).checkpoints.restore(name);
      assert.deepEqual(copyOf(snapshot.origin(ORIGIN)), copy);
    }
  }));

function fill(fs, count, size = 100) {
  for (let i = 0; i < count; i++) {
    fs.mkdirSync(`top/${i % 20}`, { recursive: true });
    fs.writeFileSync(`top/${i % 20}/${i}`, pattern(size + i));
  }
}

Deno.test("a checkpoint and a diff take no more work among more files, also after a restore", async () => {
  const stepsFor = async (count) => {
    using t = fresh();
    const { checkpoints } = t.site;
    const fs = createFs(t.site, "opfs");
    fill(fs, count);
    const changeAndDiff = async () => {
      fs.writeFileSync("top/3/3", "changed");
      assert.equal((await checkpoints.diff("a")).length, 1);
    };
    const first = await effortOf(() => checkpoints.create("a").then(changeAndDiff));
    await checkpoints.restore("a");
    return first.steps + (await effortOf(changeAndDiff)).steps;
  };
  const [few, many] = [await stepsFor(20), await stepsFor(600)];
  assert.ok(many < 1.5 * few, `${many} against ${few}`);
});

Deno.test("a checkpoint outlasts the emptying of a large root, and gives its disk back when deleted", async () => {
  using t = fresh();
  const fs = createFs(t.site, "opfs");
  fill(fs, 600, 5000);
  const copy = copyOf(t.site);
  await t.site.checkpoints.create("a");
  await (await t.site.storage.getDirectory()).remove({ recursive: true });
  assertDiffs(t.store, "a", copy, new Map());
  await t.site.checkpoints.restore("a");
  assert.deepEqual(copyOf(t.site), copy);
  fs.rmSync("top", { recursive: true });
  await t.site.checkpoints.delete("a");
  t.store.close();
  using again = openStore(t.path);
  assert.ok(storeBytes(stores.of(again).volume) < MiB);
});

Deno.test("a removed tree stays in its checkpoint, though a whole one is made before the collector's turn", async () => {
  using t = fresh();
  const fs = createFs(t.site, "opfs");
  const shelf = shelfOf(t.store);
  // Of a bottle of this size, every second checkpoint is whole.
  fill(fs, 1, 1000);
  const copy = copyOf(t.site);
  await t.site.checkpoints.create("a");
  shelf.volume.write(() => {
    fs.rmSync("top", { recursive: true });
    createCheckpoint(shelf, "b");
  });
  await t.site.checkpoints.restore("a");
  assert.deepEqual(copyOf(t.site), copy);
});

Deno.test("files that come and go leave nothing in a checkpoint", async () => {
  using t = fresh();
  const fs = createFs(t.site, "opfs");
  fill(fs, 20);
  await t.site.checkpoints.create("a");
  for (let i = 0; i < 50; i++) {
    fs.writeFileSync(`${i}`, "brief");
    fs.unlinkSync(`${i}`);
  }
  // Only the root has changed.
  assert.equal(stores.of(t.store).volume.read(({ db }) => db.value("SELECT count(*) FROM records")), 1);
});

Deno.test("a kept file can be read though it changes after the diff, until its checkpoint is deleted", async () => {
  using t = fresh();
  const fs = createFs(t.site, "opfs");
  fill(fs, 20);
  await t.site.checkpoints.create("a");
  fs.renameSync("top/0", "moved");
  const [{ path, before }] = diffFolder(shelfOf(t.store), "a", "opfs", ["top", "0"]);
  fs.writeFileSync("moved/0", "changed");
  assert.deepEqual([path, digest([...before.read()][0])], ["0", digest(pattern(100))]);
  await t.site.checkpoints.delete("a");
  assert.throws(() => [...before.read()], /deleted while it was being read/);
});

Deno.test("a checkpoint is whole after a kill in the middle of changes", async () => {
  using t = fresh();
  fill(createFs(t.site, "opfs"), 400, 1900);
  const copy = copyOf(t.site);
  await t.site.checkpoints.create("a");
  for (const linesBeforeKill of [1, 20, 21]) {
    await using writer = startScript(
      async ({ openStore }, path, origin) => {
        const root = await openStore(path).origin(origin).storage.getDirectory();
        const top = await root.getDirectoryHandle("top");
        for (let i = 0; i < 20; i++) {
          const stream = await (await (await top.getDirectoryHandle(`${i}`)).getFileHandle(`${i}`)).createWritable();
          await stream.write("changed").then(() => stream.close());
          console.log("written");
        }
        const removal = root.removeEntry("top", { recursive: true });
        setTimeout(() => console.log("removing"), 5);
        await removal;
      },
      t.path,
      ORIGIN,
    );
    for (let i = 0; i < linesBeforeKill; i++) assert.ok(await writer.line());
    await writer.kill();
    assertDiffs(t.store, "a", copy, copyOf(t.site));
    await t.site.checkpoints.restore("a");
    assert.deepEqual(copyOf(t.site), copy);
  }
});
