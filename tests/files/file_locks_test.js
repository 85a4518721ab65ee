// Locks on files, between handles, workers and processes.
import assert from "node:assert/strict";
import { load, save, until } from "../support/files.js";
import { testOnDeno } from "../support/needs.js";
import { scriptOf, startScript } from "../support/processes.js";
import { fresh } from "../support/stores.js";

const LOCKED = { name: "NoModificationAllowedError" };
const MODES = ["readwrite", "read-only", "readwrite-unsafe", "exclusive", "siloed"];
const lock = (
  handle,
  mode,
) => (["exclusive", "siloed"].includes(mode)
  ? handle.createWritable({ mode })
  : handle.createSyncAccessHandle({ mode }));

Deno.test("a directory above a locked file can be neither removed nor moved", async () => {
  using t = fresh();
  const root = await t.site.storage.getDirectory();
  const top = await root.getDirectoryHandle("top", { create: true });
  const file = await save(await top.getDirectoryHandle("sub", { create: true }), "f", "x");
  const other = await save(root, "other", "");
  for (const mode of MODES) {
    const held = await lock(file, mode);
    const attempts = [
      () => root.removeEntry("top", { recursive: true }),
      () => top.move("x"),
      () => root.remove(),
      () => file.remove(),
    ];
    for (const attempt of attempts) await assert.rejects(attempt, LOCKED);
    await other.move(`free in ${mode}`);
    await held.close();
  }
  await top.remove({ recursive: true });
});

Deno.test("all five lock modes hold across processes, and are free as soon as the holder is killed", async () => {
  using t = fresh();
  const root = await t.site.storage.getDirectory();
  for (const mode of MODES) await save(root, mode, "old");
  await using holder = startScript(
    async ({ openStore }, path, modes) => {
      const root = await openStore(path).origin("https://example.com").storage.getDirectory();
      globalThis.held = await Promise.all(
        modes.map(async (mode, i) =>
          (await root.getFileHandle(mode))[i < 3 ? "createSyncAccessHandle" : "createWritable"]({ mode })
        ),
      );
      await globalThis.held[4].write(new Uint8Array(9_000_000));
      console.log("holding");
      setInterval(() => {}, 1000);
    },
    t.path,
    MODES,
  );
  await holder.line();
  for (const held of MODES) {
    for (const wanted of MODES) {
      const granted = await lock(await root.getFileHandle(held), wanted).then(
        (lock) => (lock.abort ?? lock.close).call(lock) ?? true,
        () => false,
      );
      assert.equal(
        granted !== false,
        held === wanted && !["readwrite", "exclusive"].includes(held),
        `${wanted} beside ${held}`,
      );
    }
  }
  await holder.kill();
  for (const mode of MODES) (await lock(await root.getFileHandle(mode), "readwrite")).close();
  assert.deepEqual([await load(await root.getFileHandle("siloed")), (await t.site.storage.estimate()).usage], [
    "old",
    5 * 163,
  ]);
});

testOnDeno(
  "it uses the runtime's own Worker",
  "a lock holds across workers, and goes when its worker is terminated",
  async () => {
    using t = fresh();
    const handle = await save(await t.site.storage.getDirectory(), "f", "");
    const source = scriptOf(async ({ openStore }, path) => {
      const root = await openStore(path).origin("https://example.com").storage.getDirectory();
      globalThis.held = await (await root.getFileHandle("f")).createSyncAccessHandle();
      self.onmessage = () => {};
      self.postMessage("holding");
    }, [t.path]);
    const worker = new Worker(URL.createObjectURL(new Blob([source], { type: "text/javascript" })), { type: "module" });
    await new Promise((resolve) => worker.onmessage = resolve);
    await assert.rejects(handle.createSyncAccessHandle(), LOCKED);
    worker.terminate();
    await until(() => handle.createSyncAccessHandle().then((access) => (access.close(), true), () => false));
  },
);
