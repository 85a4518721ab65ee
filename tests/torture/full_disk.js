// Fills a small tmpfs through each door, alone or with another program taking the rest.
import assert from "node:assert/strict";
import fs from "node:fs";
import { IDBKeyRange, openStore } from "../../mod.ts";
import { asked, oneStore, reading, writing } from "../support/databases.js";
import { assertBytes, loadBytes, pattern, put, save } from "../support/files.js";
import { startMount } from "../support/mounts.js";
import { output, run } from "../support/processes.js";
import { assertWhole, MiB, ORIGIN, scratch } from "../support/stores.js";

const DOORS = {
  stream: ({ root }, name, bytes) => save(root, name, bytes),
  writer: async ({ site }, name, bytes) =>
    put(await site.resolveLocalFileSystemURL(`filesystem:${ORIGIN}/opfs/`), name, bytes),
  async access({ root }, name, bytes) {
    const access = await (await root.getFileHandle(name, { create: true })).createSyncAccessHandle();
    try {
      access.write(bytes);
    } finally {
      access.close();
    }
  },
  mount: ({ top }, name, bytes) => fs.promises.writeFile(`${top}/opfs/${name}`, bytes, { flush: true }),
};

function assertFull(error) {
  assert.ok(error.name === "QuotaExceededError" || /ENOSPC|No space left/.test(`${error.code} ${error}`), error);
}

async function round(disk, top, door, random) {
  const path = `${disk}/store.db`;
  const old = pattern(2 * MiB);
  const withRival = random(2) === 0;
  using store = openStore(path);
  const site = store.origin(ORIGIN);
  const root = await site.storage.getDirectory();
  const context = { site, root, top };
  const [kept, spare] = [await save(root, "kept", old), await save(root, "spare", old)];
  await using _daemon = door === "mount" ? await startMount(path, top, ["--origin", ORIGIN]) : undefined;
  if (withRival) assert.throws(() => fs.writeFileSync(`${disk}/rival`, new Uint8Array(48 * MiB)));
  const written = [];
  for (const limit = [3000, 300_000, 6 * MiB][random(3)];;) {
    const bytes = pattern(limit > 3000 || written.length % 9 ? 1 + random(limit) : MiB, written.length);
    const failure = await Promise.try(DOORS[door], context, `${written.length}`, bytes).then(
      () => {},
      (error) => error,
    );
    if (failure) {
      assertFull(failure);
      break;
    }
    written.push(bytes);
  }
  await save(root, "kept", pattern(48 * MiB, 2)).then(() => assert.fail("that cannot have fitted"), assertFull);
  await spare.remove();
  fs.rmSync(`${disk}/rival`, { force: true });
  await DOORS[door](context, "resumed", pattern(100_000));
  assertBytes(await loadBytes(kept), old);
  assertBytes(await loadBytes(await root.getFileHandle("resumed")), pattern(100_000));
  for (const [i, bytes] of written.entries()) assertBytes(await loadBytes(await root.getFileHandle(`${i}`)), bytes);
  // The write that failed has left no lock.
  await root.remove();
  return written.length;
}

/** Another program takes all the room that is left, and a range of records is deleted. */
async function deleteRange(disk, random) {
  const path = `${disk}/store.db`;
  const count = 15_000;
  const withIndex = (records) => records.createIndex("tag", "tag");
  {
    using store = openStore(path);
    const db = await oneStore(store.origin(ORIGIN), undefined, withIndex);
    for (let from = 0; from < count; from += 1000) {
      await writing(db, (records) => {
        for (let key = from; key < from + 1000; key++) records.put({ tag: random(count), text: "x".repeat(100) }, key);
      });
    }
  }
  using store = openStore(path);
  const site = store.origin(ORIGIN);
  const db = await oneStore(site);
  const before = (await site.storage.estimate()).usage;
  assert.throws(() => fs.writeFileSync(`${disk}/rival`, new Uint8Array(48 * MiB)));
  const deleted = [20, 300, 12_000][random(3)];
  assert.equal(await writing(db, (records) => void records.delete(IDBKeyRange.bound(1, deleted))), "complete");
  assert.equal(await asked(reading(db).index("tag").count()), count - deleted);
  assert.ok((await site.storage.estimate()).usage < before - 100 * deleted, "the range's quota is still taken");
  fs.rmSync(`${disk}/rival`);
}

export async function fullDisk({ random, isOver, canMount }) {
  using folder = scratch();
  const doors = Object.keys(DOORS).filter((door) => canMount || door !== "mount").concat("IndexedDB");
  const figures = { "disks filled": 0, "files checked": 0 };
  for (const name of ["disk", "mount"]) fs.mkdirSync(folder(name));
  for (let i = 0; i < doors.length || !isOver(); i++) {
    output("mount", ["-t", "tmpfs", "-o", `size=${12 + random(30)}m`, "tmpfs", folder("disk")]);
    try {
      const door = doors[i % doors.length];
      if (door === "IndexedDB") await deleteRange(folder("disk"), random);
      else figures["files checked"] += await round(folder("disk"), folder("mount"), door, random);
      assertWhole(folder("disk/store.db"));
      figures["disks filled"]++;
    } catch (cause) {
      throw new Error(`Round ${i}, through ${doors[i % doors.length]}: ${cause.message}`, { cause });
    } finally {
      run("umount", ["-l", folder("disk")]);
    }
  }
  return figures;
}
