// What one origin's heaviest work costs the others: how long it holds the write lock, and how its cost grows.
import { Database } from "../../lib/store/connection/database.ts";
import { FileSystemObserver, openStore } from "../../mod.ts";
import { time } from "./timing.js";

const ORIGIN = "https://example.com";
const create = { create: true };
const repeat = (count, make) => Promise.all(Array.from({ length: count }, (_, i) => make(i)));

/** The longest that a transaction's work holds the write lock during `work`. */
async function longestLock(work) {
  const { write } = Database.prototype;
  let longest = 0;
  Database.prototype.write = function (body) {
    return write.call(this, () => {
      const start = performance.now();
      const result = body();
      longest = Math.max(longest, performance.now() - start);
      return result;
    });
  };
  await work();
  Database.prototype.write = write;
  return longest;
}

export async function locks(folder, { count }) {
  using store = openStore(`${folder}/store.db`);
  const site = store.origin(ORIGIN);
  const root = await site.storage.getDirectory();
  const tree = await root.getDirectoryHandle("tree", create);
  for (let i = 0; i < count; i++) await tree.getFileHandle(`file ${i}`, create);
  const bucket = await (await site.storageBuckets.open("bucket")).getDirectory();
  const entry = await site.resolveLocalFileSystemURL(`filesystem:${ORIGIN}/opfs/tree`);
  for (let i = 0; i < count / 8; i++) await site.storageBuckets.open(`bucket-${i}`);
  return {
    "copy a tree [ms]": await longestLock(() => entry.copyTo(entry.filesystem.root, "copy")),
    "move it to another bucket [ms]": await longestLock(() => tree.move(bucket)),
    "empty a root [ms]": await longestLock(() => root.remove()),
    "clear the origin [ms]": await longestLock(() => site.clear()),
  };
}

const OPENERS = {
  saves: (root, count) =>
    repeat(count, async () => {
      const stream = await (await root.getFileHandle("f", create)).createWritable();
      await stream.write("content");
      await stream.close();
    }),
  async streams(root, count) {
    const streams = await repeat(count, async (i) => (await root.getFileHandle(`${i}`, create)).createWritable());
    for (const stream of streams) await stream.write("content");
    for (const stream of streams) await stream.close();
  },
  async handles(root, count) {
    const handles = await repeat(
      count,
      async (i) => (await root.getFileHandle(`${i}`, create)).createSyncAccessHandle(),
    );
    for (const handle of handles) handle.write(new Uint8Array(7));
    for (const handle of handles) handle.close();
  },
  async observers(root, count) {
    const files = await repeat(count, (i) => root.getFileHandle(`${i}`, create));
    const heard = files.map(() => Promise.withResolvers());
    await repeat(count, (i) => new FileSystemObserver(heard[i].resolve).observe(files[i]));
    for (const file of files) await file.remove();
    await Promise.all(heard.map(({ promise }) => promise));
  },
};

export async function growth(folder, { count }) {
  const figures = {};
  for (const [name, work] of Object.entries(OPENERS)) {
    for (const [size, times] of [["warm-up", 1], ["few", 1], ["many", 10]]) {
      using store = openStore(`${folder}/${name}-${size}.db`);
      const root = await store.origin(ORIGIN).storage.getDirectory();
      const duration = await time(() => work(root, times * count));
      if (size !== "warm-up") figures[`${size} ${name}`] = duration;
    }
  }
  return figures;
}
