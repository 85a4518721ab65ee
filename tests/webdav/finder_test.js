// The requests that the WebDAV client of macOS sends for a file that is open, or in its cache.
import assert from "node:assert/strict";
import { davServer, FINDER, LOCK } from "../support/dav.js";
import { handleTree, save } from "../support/files.js";

/** Locks a file. Returns the headers with which the client shows the lock. */
async function open(dav, path, client = FINDER) {
  const token = (await dav.send("LOCK", path, { ...client, depth: 0 }, LOCK)).headers["lock-token"];
  return { ...client, "if": `(${token})`, "lock-token": token };
}

const move = (dav, from, to, headers) => dav.status("MOVE", from, { ...headers, destination: dav.url + to });

for (const [from, to] of [["opfs/a", "opfs/b"], ["opfs/._a", "opfs/._b"], ["temporary/a", "temporary/A"]]) {
  Deno.test(`${from} is renamed while it is open, and saved under its old lock`, async () => {
    await using dav = await davServer();
    await dav.send("PUT", from, FINDER, "old");
    const held = await open(dav, from);
    assert.equal(await move(dav, from, to, held), 201);
    assert.equal(await dav.status("LOCK", to, held), 200);
    assert.equal(await dav.status("PUT", to, {}, "another's"), 423);
    assert.equal(await dav.status("PUT", to, held, "saved"), 204);
    assert.equal((await dav.send("GET", to, FINDER)).text, "saved");
    assert.equal(await dav.status("UNLOCK", to, held), 204);
    assert.equal(await dav.status("LOCK", from, {}, LOCK) < 300, true);
  });
}

Deno.test("a folder with open files is renamed with one of their tokens or none, and all are saved", async () => {
  await using dav = await davServer();
  for (const path of ["opfs/top", "opfs/top/d"]) await dav.send("MKCOL", path);
  const [a, b] = [await open(dav, "opfs/top/d/a"), await open(dav, "opfs/top/d/b")];
  assert.equal(await move(dav, "opfs/top/d", "opfs/top/e", {}), 423);
  assert.equal(await move(dav, "opfs/top/d/a", "opfs/top/d/c", FINDER), 423);
  assert.equal(await move(dav, "opfs/top/d", "opfs/top/e", b), 201);
  assert.equal(await move(dav, "opfs/top", "opfs/new", FINDER), 201);
  assert.equal(await dav.status("PUT", "opfs/new/e/a", a, "A"), 204);
  assert.equal(await dav.status("PUT", "opfs/new/e/b", b, "B"), 204);
  assert.deepEqual(await handleTree(dav.root), { new: { e: { a: "A", b: "B" } } });
});

Deno.test("another client's lock keeps Finder from moving its folder, and ends with a move of its own", async () => {
  await using dav = await davServer();
  await dav.send("MKCOL", "opfs/d");
  const held = await open(dav, "opfs/d/a", {});
  assert.equal(await move(dav, "opfs/d", "opfs/e", FINDER), 423);
  assert.equal(await move(dav, "opfs/d/a", "opfs/b", held), 201);
  assert.equal(await dav.status("PUT", "opfs/b", held, "late"), 412);
  assert.equal(await dav.status("PUT", "opfs/b", {}, "free"), 204);
});

Deno.test("a date alone gets the new bytes after a write in the same second, a rename and a restore", async () => {
  let now = Date.UTC(2030, 0, 1);
  await using dav = await davServer({ now: () => now });
  await save(dav.root, "older", "renamed");
  await save(dav.root, "f", "restored");
  await dav.site.checkpoints.create("before");
  now += 5000;
  await save(dav.root, "f", "cached");
  const since = { ...FINDER, "if-modified-since": (await dav.send("GET", "opfs/f")).headers["last-modified"] };
  const changes = {
    written: () => save(dav.root, "f", "written"),
    renamed: () => move(dav, "opfs/older", "opfs/f"),
    restored: () => dav.site.checkpoints.restore("before"),
  };
  for (const [text, change] of Object.entries(changes)) {
    await change();
    const response = await dav.send("GET", "opfs/f", since);
    assert.deepEqual([response.status, response.text], [200, text]);
    assert.equal(await dav.status("GET", "opfs/f", { "if-none-match": response.headers.etag }), 304);
  }
});
