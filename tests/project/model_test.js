// Seeded property tests against simple models. SEED chooses another seed.
import assert from "node:assert/strict";
import fc from "fast-check";
import { check } from "../../lib/check/check.ts";
import { stores } from "../../lib/web/context.ts";
import { openStore, PERSISTENT, TEMPORARY } from "../../mod.ts";
import { assertBytes, entryTree, finished, handleTree, loadBytes, pattern, put, save } from "../support/files.js";
import { holds } from "../support/properties.js";
import { ORIGIN } from "../support/stores.js";

const assertConsistent = (store) => assert.deepEqual(check(stores.of(store).volume), []);

/** A tree under portable names: directories are Maps from lower-case names to { name, content }. */
class TreeModel {
  root = new Map();

  find(path) {
    return path.reduce(
      (node, name) => (node instanceof Map ? node.get(name.toLowerCase())?.content : undefined),
      this.root,
    );
  }

  /** Returns whether the operation succeeds. */
  apply({ op, path, to, text }) {
    const [parent, key, node] = [this.find(path.slice(0, -1)), path.at(-1).toLowerCase(), this.find(path)];
    if (op === "write" || op === "mkdir") {
      if (!(parent instanceof Map) || (node !== undefined && node instanceof Map !== (op === "mkdir"))) return false;
      const content = op === "mkdir" ? node ?? new Map() : text + (node ?? "").slice(text.length);
      return !!parent.set(key, { name: parent.get(key)?.name ?? path.at(-1), content });
    }
    if (node === undefined) return false;
    if (op === "remove") return !(node instanceof Map && node.size > 0) && parent.delete(key);
    if (op === "removeAll") return parent.delete(key);
    const [newParent, old] = [this.find(to.slice(0, -1)), this.find(to)];
    const inside = path.every((name, i) => name.toLowerCase() === to[i]?.toLowerCase());
    if (!(newParent instanceof Map)) return false;
    if (inside && (op === "copyTo" || to.length > path.length || parent.get(key).name === to.at(-1))) return false;
    if (!inside && old !== undefined && (old instanceof Map !== node instanceof Map || old.size > 0)) return false;
    if (op === "moveTo") parent.delete(key);
    return !!newParent.set(to.at(-1).toLowerCase(), { name: to.at(-1), content: structuredClone(node) });
  }

  view(node = this.root) {
    return node instanceof Map
      ? Object.fromEntries([...node.values()].map(({ name, content }) => [name, this.view(content)]))
      : node;
  }
}

async function perform(root, { op, path, to, text }) {
  const name = path.join("/");
  if (op === "write") return put(root, name, text);
  if (op === "mkdir") return root.getDirectory(name, { create: true });
  const entry = await root.getFile(name).catch(() => root.getDirectory(name));
  if (op.startsWith("remove")) {
    return op === "removeAll" && entry.isDirectory ? entry.removeRecursively() : entry.remove();
  }
  return entry[op](await root.getDirectory(to.slice(0, -1).join("/")), to.at(-1));
}

Deno.test("random operations on a tree agree with a model", () => {
  const path = fc.array(fc.constantFrom("a", "A", "b", "c"), { minLength: 1, maxLength: 3 });
  const op = fc.constantFrom("write", "mkdir", "mkdir", "remove", "removeAll", "moveTo", "moveTo", "copyTo", "copyTo");
  const steps = fc.array(fc.record({ op, path, to: path, text: fc.stringMatching(/^[a-z]{0,6}$/) }), {
    maxLength: 120,
    size: "max",
  });
  return holds(150, steps, async (steps) => {
    using store = openStore(":memory:");
    const { root } = await store.origin(ORIGIN).requestFileSystem(TEMPORARY);
    const model = new TreeModel();
    for (const step of steps) {
      const succeeded = await perform(root, step).then(() => true, (error) => (assert.ok(error.code, error), false));
      assert.equal(succeeded, model.apply(step), JSON.stringify(step));
    }
    assert.deepEqual(await entryTree(root), model.view());
    assertConsistent(store);
  });
});

function edited(bytes, edits) {
  for (const { at, length, seed } of edits) {
    const next = new Uint8Array(
      length === null ? at : length === 0 ? bytes.length : Math.max(bytes.length, at + length),
    );
    next.set(bytes.subarray(0, next.length));
    if (length) next.set(pattern(length, seed), at);
    bytes = next;
  }
  return bytes;
}

/** Each way to make a list of edits to a file. An edit with a null length is a truncation. */
const EDITORS = {
  async stream({ handle, edits }) {
    const stream = await handle.createWritable({ keepExistingData: true });
    for (const { at, length, seed } of edits) {
      await stream.write(
        length === null ? { type: "truncate", size: at } : { type: "write", position: at, data: pattern(length, seed) },
      );
    }
    await stream.close();
  },
  async access({ handle, edits, before }, mode = "readwrite") {
    const access = await handle.createSyncAccessHandle({ mode });
    for (const edit of edits) {
      if (edit.length === null) access.truncate(edit.at);
      else access.write(pattern(edit.length, edit.seed), { at: edit.at });
      before = edited(before, [edit]);
      const seen = new Uint8Array(70_000).fill(1);
      const at = edit.seed * 997;
      if (edit.seed % 3 === 0) {
        assertBytes(seen.subarray(0, access.read(seen, { at })), before.subarray(at, at + seen.length));
      }
    }
    access.close();
  },
  unsafe: (context) => EDITORS.access(context, "readwrite-unsafe"),
  async writer({ entry, edits }) {
    const writer = await entry.createWriter();
    for (const { at, length, seed } of edits) {
      if (length === null || (length > 0 && at > writer.length)) await finished(writer, () => writer.truncate(at));
      writer.seek(at);
      if (length) await finished(writer, () => writer.write(new Blob([pattern(length, seed)])));
    }
  },
};

Deno.test("random edits through every door agree with an array, and never reach a copy", () => {
  const near = fc.tuple(fc.constantFrom(0, 4096, 8192, 65_536, 131_072), fc.integer({ min: -2, max: 2 })).map((
    [at, by],
  ) => Math.abs(at + by));
  const offset = fc.oneof(near, fc.nat(300_000), fc.nat(9000));
  const edit = fc.record({ at: offset, length: fc.option(offset, { freq: 5 }), seed: fc.nat(300) });
  const round = fc.record({
    editor: fc.constantFrom(...Object.keys(EDITORS)),
    edits: fc.array(edit, { maxLength: 12 }),
    copy: fc.boolean(),
  });
  return holds(120, fc.array(round, { maxLength: 8 }), async (rounds) => {
    using store = openStore(":memory:");
    const site = store.origin(ORIGIN);
    const opfs = await site.storage.getDirectory();
    const handle = await save(opfs, "f", "");
    const entry = await site.resolveLocalFileSystemURL(`filesystem:${ORIGIN}/opfs/f`);
    const copies = [];
    let bytes = new Uint8Array();
    for (const { editor, edits, copy } of rounds) {
      if (copy) copies.push([await entry.copyTo(await entry.getParent(), `copy ${copies.length}`), bytes]);
      await EDITORS[editor]({ handle, entry, edits, before: bytes });
      assertBytes(await loadBytes(handle), bytes = edited(bytes, edits));
    }
    for (const [copy, expected] of copies) assertBytes(await (await copy.file()).arrayBuffer(), expected);
    assertConsistent(store);
  });
});

Deno.test("no sequence of writes, expiries, evictions and clearings removes persistent data or another's", () => {
  const where = fc.record({
    site: fc.nat(3),
    root: fc.constantFrom("temporary", "persistent", "opfs", "kept", "brief"),
  });
  const step = fc.record({
    op: fc.constantFrom("write", "write", "write", "write", "wait", "persist", "clear"),
    where,
    size: fc.nat(4000),
  });
  return holds(100, fc.array(step, { maxLength: 60, size: "max" }), async (steps) => {
    let now = 0;
    using store = openStore(":memory:", { capacity: 12_000, now: () => now });
    const sites = [ORIGIN, "https://b.example"].flatMap((
      origin,
    ) => [store.origin(origin), store.origin(origin, { topLevelSite: "https://top.example" })]);
    const model = sites.map(() => ({ files: {}, safe: new Set(["persistent", "buckets/kept"]), expires: 0 }));
    const evicted = [];
    store.addEventListener("evict", (event) => evicted.push(event));
    for (const [number, { op, where, size }] of steps.entries()) {
      const site = sites[where.site];
      const own = model[where.site];
      const text = `${number}`.padEnd(size, ".");
      const isBucket = ["kept", "brief"].includes(where.root);
      const root = isBucket ? `buckets/${where.root}` : where.root;
      if (op === "wait") now += size;
      if (op === "persist") await site.storage.persist(), own.safe.add("opfs");
      if (op === "clear") await site.clear(), own.files = {}, own.safe.delete("opfs");
      if (op === "write") {
        if (isBucket) {
          await site.storageBuckets.open(
            where.root,
            where.root === "kept" ? { persisted: true } : { expires: own.expires = now + 3000 },
          );
        }
        await put(await site.resolveLocalFileSystemURL(`filesystem:${site.origin}/${root}/`), `${number}`, text);
      }
      for (const { origin, topLevelSite, root } of evicted.splice(0)) {
        const victim = model[sites.findIndex((site) => site.origin === origin && site.topLevelSite === topLevelSite)];
        assert.ok(!victim.safe.has(root), `${root} was evicted`);
        delete victim.files[root];
      }
      if (op === "write") (own.files[root] ??= {})[number] = text;
    }
    for (const [i, site] of sites.entries()) {
      if (model[i].expires <= now) delete model[i].files["buckets/brief"];
      const found = {
        "temporary": await entryTree((await site.requestFileSystem(TEMPORARY)).root),
        "persistent": await entryTree((await site.requestFileSystem(PERSISTENT)).root),
        "opfs": await handleTree(await site.storage.getDirectory()),
      };
      for (const name of ["kept", "brief"]) {
        found[`buckets/${name}`] = await handleTree(await (await site.storageBuckets.open(name)).getDirectory());
      }
      for (const [root, files] of Object.entries(found)) assert.deepEqual(files, model[i].files[root] ?? {}, root);
    }
    assertConsistent(store);
  });
});
