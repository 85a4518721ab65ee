import assert from "node:assert/strict";
import * as minimal from "../../minimal.ts";
import * as shared from "../../shared_storage.ts";
import { decode, encode, handleTree } from "../support/files.js";
import { fresh, MiB } from "../support/stores.js";

/** Makes a file "b" and an empty directory "d" through the minimal file system. */
async function fileAndDirectory(site) {
  const root = minimal.getSandboxedFilesystem(site);
  await root.create("b", new Blob(["one"]));
  return { root, directory: await root.makeDirectory("d") };
}

Deno.test("the minimal file system creates, renames and removes in the OPFS root", async () => {
  using t = fresh();
  const root = minimal.getSandboxedFilesystem(t.site);
  const directory = await root.makeDirectory("d");
  await directory.create("a", new Blob(["one"]));
  assert.deepEqual([await root.rename("d/a", "b"), await root.rename("nope", "c"), await root.remove("nope")], [
    true,
    false,
    false,
  ]);
  assert.deepEqual(await handleTree(await t.site.storage.getDirectory()), { b: "one", d: {} });
  assert.equal(await root.remove("d"), true);
});

Deno.test("the minimal create() replaces no file", async () => {
  using t = fresh();
  const { root } = await fileAndDirectory(t.site);
  await assert.rejects(async () => await root.create("b", new Blob(["two"])), { name: "InvalidModificationError" });
  assert.deepEqual(await handleTree(await t.site.storage.getDirectory()), { b: "one", d: {} });
});

Deno.test("a minimal create() past the quota leaves nothing", async () => {
  using t = fresh({ quota: 5000 });
  const { root } = await fileAndDirectory(t.site);
  await assert.rejects(async () => await root.create("big", new Blob([new Uint8Array(5000)])), {
    name: "QuotaExceededError",
  });
  assert.deepEqual(await handleTree(await t.site.storage.getDirectory()), { b: "one", d: {} });
});

Deno.test("a minimal directory reaches nothing outside itself, by path or by file", async () => {
  using t = fresh();
  const { root, directory } = await fileAndDirectory(t.site);
  await assert.rejects(async () => await directory.get("../b"), TypeError);
  await assert.rejects(async () => await directory.openForWriting(await root.get("b")), { name: "SecurityError" });
});

Deno.test("openForWriting() refuses a directory", async () => {
  using t = fresh();
  const { root } = await fileAndDirectory(t.site);
  await assert.rejects(async () => await root.openForWriting("d"), { name: "TypeMismatchError" });
});

Deno.test("the minimal remove() refuses a second name, and points to rename()", async () => {
  using t = fresh();
  const { root } = await fileAndDirectory(t.site);
  assert.throws(() => root.remove("b", "c"), /rename/);
  assert.deepEqual(await handleTree(await t.site.storage.getDirectory()), { b: "one", d: {} });
});

Deno.test("a FileHandle's requests run in order, each at the offset that it was made with", async () => {
  using t = fresh();
  const root = minimal.getSandboxedFilesystem(t.site);
  await root.create("f", new Blob(["0123"]));
  const handle = await root.openForWriting(await root.get("f"));
  handle.write("ab");
  handle.append(encode("45"));
  handle.offset = 1;
  const [text, rest] = [handle.readAsText(2), handle.readAsArrayBuffer(99)];
  assert.deepEqual([await text, decode(await rest), handle.offset, text.fileHandle], ["b2", "345", 6, handle]);
  await handle.append(new Blob([new Uint8Array(5 * MiB)]));
  assert.equal(handle.offset, 5 * MiB + 6);
  handle.offset = 3;
  await handle.truncate();
  assert.equal(await handle.file.text(), "ab2");
});

/** The root that `navigator` gives, holding "d/in" and "f". */
async function rootFromNavigator(site) {
  const uninstall = minimal.installSandboxedFilesystem(site);
  const root = navigator.getSandboxedFilesystem();
  uninstall();
  await (await root.makeDirectory("d")).create("in");
  await root.create("f");
  return root;
}

Deno.test("a request that fails is pending until it fires its error event", async () => {
  using t = fresh();
  const root = await rootFromNavigator(t.site);
  const failing = root.get("nope");
  assert.equal(failing.readyState, "pending");
  await new Promise((resolve) => failing.onerror = resolve);
  assert.deepEqual([failing.readyState, failing.error.name], ["done", "NotFoundError"]);
});

Deno.test("enumerateDeep() lists the entries of subdirectories too", async () => {
  using t = fresh();
  const root = await rootFromNavigator(t.site);
  assert.deepEqual((await root.enumerateDeep()).map(({ name }) => name), ["d", "f", "in"]);
});

Deno.test("an enumeration can be stopped", async () => {
  using t = fresh();
  const root = await rootFromNavigator(t.site);
  const listing = root.enumerateShallow();
  const seen = [];
  listing.onsuccess = () => (seen.push(listing.result.name), listing.stop());
  await new Promise((resolve) => listing.onfinish = resolve);
  assert.deepEqual(seen, ["d"]);
});

/** Writes to a site's shared storage with set(), append() and delete(), which leaves three keys. */
async function writeSharedStorage(site) {
  const storage = shared.getSharedStorage(site);
  await storage.set("a", "1");
  await storage.set("a", "ignored", { ignoreIfPresent: true });
  await storage.append("a", "2");
  for (const key of ["\ud800", "\ud801", "__proto__"]) await storage.append(key, "");
  await storage.delete("__proto__");
  return storage;
}

Deno.test("shared storage is written by set(), append() and delete()", async () => {
  using t = fresh();
  await writeSharedStorage(t.site);
  assert.deepEqual([...shared.readSharedStorage(t.site)], [["a", "12"], ["\ud800", ""], ["\ud801", ""]]);
});

Deno.test("shared storage refuses an empty key and a value past the quota, and stays as it was", async () => {
  using t = fresh({ quota: 1000 });
  const storage = await writeSharedStorage(t.site);
  await assert.rejects(storage.set("", "x"), TypeError);
  await assert.rejects(storage.set("big", "x".repeat(500)), { name: "QuotaExceededError" });
  assert.deepEqual([...shared.readSharedStorage(t.site)], [["a", "12"], ["\ud800", ""], ["\ud801", ""]]);
});

Deno.test("shared storage belongs to its origin, and counts in its usage until it is cleared", async () => {
  using t = fresh({ quota: 1000 });
  const storage = await writeSharedStorage(t.site);
  assert.deepEqual([
    (await t.site.storage.estimate()).usage,
    shared.readSharedStorage(t.store.origin("https://b.example")).size,
  ], [490, 0]);
  await storage.clear();
  assert.equal((await t.site.storage.estimate()).usage, 0);
});

Deno.test("the Shared-Storage-Write header applies in order, and not at all if it is malformed", async () => {
  using t = fresh();
  const apply = async (header) => {
    await t.site.applyHeaders({ "Shared-Storage-Write": header });
    return Object.fromEntries(shared.readSharedStorage(t.site));
  };
  assert.deepEqual(await apply(`set;key=old;value=x, clear, set;key="k";value="v";ignore_if_present, future;x=1`), {
    k: "v",
  });
  assert.deepEqual(await apply(`set;key=k;value=w;ignore_if_present, append;key=k;value=:w6k=:`), { k: "vé" });
  for (
    const header of [
      `clear, set;key="k"`,
      `clear, delete`,
      `clear, set;key="k`,
      `clear, set;key=k;value=5`,
      `clear, (a b)`,
    ]
  ) {
    assert.deepEqual(await apply(header), { k: "vé" }, header);
  }
  assert.deepEqual(await apply("delete;key=k"), {});
});
