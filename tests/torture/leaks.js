// Runs many operations of every kind, and compares what the process holds before and after.
import assert from "node:assert/strict";
import { output, scriptOf } from "../support/processes.js";
import { fresh, MiB, PROJECT } from "../support/stores.js";

async function exercise({ openStore, FileSystemObserver }, path, operations) {
  const site = openStore(path).origin("https://example.com");
  const [opfs, { root }] = [await site.storage.getDirectory(), await site.requestFileSystem(0)];
  async function tenOperations(name) {
    const observer = new FileSystemObserver(() => {});
    const handle = await opfs.getFileHandle(name, { create: true });
    await observer.observe(handle);
    await new Blob([name]).stream().pipeTo(await handle.createWritable());
    const access = await handle.createSyncAccessHandle();
    access.write(new Uint8Array(100));
    access.close();
    await (await site.fetch(`filesystem:https://example.com/opfs/${name}`)).bytes();
    const copy = await (await site.resolveLocalFileSystemURL(`filesystem:https://example.com/opfs/${name}`)).copyTo(
      root,
    );
    await (await copy.file()).text();
    await copy.remove();
    await handle.remove();
    observer.disconnect();
  }
  async function heldAfter(count, prefix) {
    for (let i = 0; i < count / 10; i++) await tenOperations(`${prefix}${i}`);
    for (let i = 0; i < 3; i++) await new Promise((resolve) => setTimeout(resolve, 20, globalThis.gc()));
    return { heap: Deno.memoryUsage().heapUsed, descriptors: [...Deno.readDirSync("/dev/fd")].length };
  }
  console.log(JSON.stringify([await heldAfter(5000, "warm "), await heldAfter(operations, "")]));
}

export function leaks({ seconds }) {
  using t = fresh();
  const operations = seconds < 10 ? 20_000 : 100_000;
  const args = ["eval", "--v8-flags=--expose-gc", scriptOf(exercise, [t.path, operations])];
  const [before, after] = JSON.parse(output(Deno.execPath(), args, { cwd: PROJECT, timeout: 600_000 }));
  assert.equal(after.descriptors, before.descriptors, "descriptors leaked");
  assert.ok(after.heap - before.heap < 2 * MiB, `the heap grew by ${after.heap - before.heap} bytes`);
  return { operations, "heap growth, KiB": Math.round((after.heap - before.heap) / 1024) };
}
