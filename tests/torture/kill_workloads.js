// What the victims do, and what must hold once one is dead. Operations are numbered: `acked` is the last that was
// acknowledged, and `started` the last that may have begun. It imports little, since each victim loads it.
import { RECORD_WORKLOADS } from "./record_workloads.js";
import { stamp, stampsIn } from "./stamps.js";

const ORIGIN = "https://example.com";
const KiB = 1024;
const create = { create: true };
const TREE_FILES = 150;

function expect(condition, message) {
  if (!condition) throw new Error(message);
}

const rootOf = (store, type = 1) => store.origin(ORIGIN).requestFileSystemSync(type, 0).root;
const handleOf = async (store, origin = ORIGIN) =>
  (await store.origin(origin).storage.getDirectory()).getFileHandle("f", create);

async function replace(handle, bytes, keepExistingData = false) {
  const stream = await handle.createWritable({ keepExistingData });
  if (keepExistingData) await stream.truncate(bytes.length);
  await stream.write(bytes);
  await stream.close();
}

/** The file holds the whole result of one operation, no older than the last acknowledged. */
async function verifyFile(store, url, { acked, started }, sizeOf, atomic = true) {
  const bytes = await (await store.origin(url).fetch(url)).bytes();
  const stamps = stampsIn(bytes);
  expect(
    stamps.every((number) => number >= acked && number <= started),
    `${url} holds ${stamps}, but ${acked} was acknowledged`,
  );
  expect(!atomic || stamps.length === 1, `${url} mixes operations ${stamps}`);
  expect(bytes.length === sizeOf(stamps[0]), `${url} has ${bytes.length} bytes`);
}

const fileWriter = (size) => ({
  window: size > 4096 * KiB ? 150 : 30,
  async operate(store, number) {
    const writer = await (await (await store.origin(ORIGIN).requestFileSystem(1)).root.getFile("f", create))
      .createWriter();
    await new Promise((resolve, reject) => {
      writer.onwriteend = () => (writer.error ? reject(writer.error) : resolve());
      writer.write(new Blob([stamp(size, number)]));
    });
  },
  verify: (store, progress) => verifyFile(store, `filesystem:${ORIGIN}/persistent/f`, progress, () => size),
});

const streamSize = (number) => (number % 7 === 0 ? 4500 : 1 + number % 200) * KiB;

function fillTree(directory) {
  const sub = directory.getDirectory("sub", create);
  for (let i = 0; i < TREE_FILES; i++) (i % 2 ? sub : directory).getFile(`${i}`, create).createWriter().truncate(i);
}

/** The numbered trees in a directory. Each must be whole. */
function treesIn(directory) {
  const sizeOf = (entry) =>
    entry.isFile
      ? 1 + entry.getMetadata().size
      : entry.createReader().readEntries().reduce((sum, child) => sum + sizeOf(child), 0);
  return directory.createReader().readEntries().filter(({ name }) => name !== "source").map((tree) => {
    expect(sizeOf(tree) === TREE_FILES * (TREE_FILES + 1) / 2, `the tree ${tree.name} is not whole`);
    return Number(tree.name);
  });
}

/** Makes tree number n in some way, then removes the older ones. */
const treeMaker = (prepare, make) => ({
  window: 120,
  prepare,
  async operate(store, number, folder) {
    const { root } = await store.origin(ORIGIN).requestFileSystem(1);
    await make(root, `${number}`, store, folder);
    for (const old of await root.createReader().readEntries()) {
      if (Number(old.name) < number) await old.removeRecursively();
    }
  },
  verify(store, { acked }) {
    const trees = treesIn(rootOf(store));
    expect(
      trees.length > 0 && trees.every((number) => number >= acked),
      `trees ${trees} are left, but ${acked} was acknowledged`,
    );
  },
});

const evictable = (number) => `https://${number % 5}.example`;

export const WORKLOADS = {
  ...RECORD_WORKLOADS,
  "FileWriter": fileWriter(100 * KiB),
  "FileWriter, staged": fileWriter(4200 * KiB),
  "writable stream": {
    window: 70,
    operate: async (store, number) =>
      replace(await handleOf(store), stamp(streamSize(number), number), number % 2 === 0),
    verify: (store, progress) => verifyFile(store, `filesystem:${ORIGIN}/opfs/f`, progress, streamSize),
  },
  "sync access handle": {
    window: 40,
    async operate(store, number) {
      const access = this.access ??= await (await handleOf(store)).createSyncAccessHandle();
      const block = stamp(4 * KiB, number);
      for (let i = 0; i < 64; i++) access.write(block, { at: i * 37 % 64 * block.length });
      access.flush();
    },
    verify: (store, progress) => verifyFile(store, `filesystem:${ORIGIN}/opfs/f`, progress, () => 256 * KiB, false),
  },
  "copy and removal": treeMaker(
    (store) => fillTree(rootOf(store).getDirectory("source", create)),
    async (root, name) => (await root.getDirectory("source")).copyTo(root, name),
  ),
  "import and removal": treeMaker(
    (_, folder) => {
      Deno.mkdirSync(`${folder}/source/sub`, { recursive: true });
      for (let i = 0; i < TREE_FILES; i++) {
        Deno.writeFileSync(`${folder}/source/${i % 2 ? "sub/" : ""}${i}`, new Uint8Array(i));
      }
    },
    async (_, name, store, folder) => {
      const { importFolder } = await import("../../transfer.ts");
      await importFolder(store.origin(ORIGIN), `${folder}/source`, `filesystem:${ORIGIN}/persistent/${name}`);
    },
  ),
  "move": {
    window: 50,
    prepare: (store) => fillTree(rootOf(store).getDirectory("0", create)),
    operate(store, number) {
      const [tree] = [0, 1].flatMap((type) => rootOf(store, type).createReader().readEntries());
      tree.moveTo(rootOf(store, number >> 1 & 1), `${number}`);
    },
    verify(store, { acked }) {
      const trees = [0, 1].flatMap((type) => treesIn(rootOf(store, type)));
      expect(trees.length === 1 && trees[0] >= acked, `trees ${trees} are left, but ${acked} was acknowledged`);
    },
  },
  "eviction": {
    window: 50,
    options: { capacity: 400 * KiB },
    prepare: (store) => rootOf(store).getFile("precious", create).createWriter().truncate(1000),
    operate: async (store, number) => replace(await handleOf(store, evictable(number)), stamp(100 * KiB, number)),
    async verify(store, progress) {
      expect(rootOf(store).getFile("precious").getMetadata().size === 1000, "persistent data was evicted");
      for (const { origin, usage } of store.origins().filter(({ origin }) => origin !== ORIGIN)) {
        const newest = origin === evictable(progress.acked) && progress.started - progress.acked < 3;
        if (!newest && usage <= 160) continue;
        await verifyFile(
          store,
          `filesystem:${origin}/opfs/f`,
          newest ? progress : { ...progress, acked: 0 },
          () => 100 * KiB,
        );
      }
    },
  },
};

/** For the mount, whose client saves by renaming a closed file over the target. */
export const verifyMounted = (store, progress) =>
  verifyFile(store, `filesystem:${ORIGIN}/opfs/f`, progress, streamSize);
export const mountedContent = (number) => stamp(streamSize(number), number);
