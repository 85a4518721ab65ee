// Names whose accents the client composes otherwise than the program did.
import assert from "node:assert/strict";
import { davServer, FINDER, LOCK } from "../support/dav.js";
import { handleTree, save } from "../support/files.js";

const hrefsIn = ({ text }) =>
  [...text.matchAll(/<D:href>(\/.*?)</g)].map(([, href]) => decodeURIComponent(href.slice(34)));

for (const [stored, asked] of [["NFC", "NFD"], ["NFD", "NFC"]]) {
  const [FOLDER, FILE] = ["été à Hà Nội", "résumé.txt"].map((name) => name.normalize(stored));
  const folder = `opfs/${encodeURIComponent(FOLDER.normalize(asked))}`;
  const name = encodeURIComponent(FILE.normalize(asked));
  const file = `${folder}/${name}`;
  const test = (title, body) =>
    Deno.test(`${title}, stored as ${stored} and asked for as ${asked}`, async () => {
      await using dav = await davServer();
      await save(await dav.root.getDirectoryHandle(FOLDER, { create: true }), FILE, "old");
      await body(
        dav,
        (method, from, to, headers) => dav.status(method, from, { destination: dav.url + to, ...headers }),
      );
    });

  test("a file is read, replaced and deleted, and never gets a twin", async (dav) => {
    assert.equal((await dav.send("GET", file)).text, "old");
    assert.equal(await dav.status("HEAD", file), 200);
    assert.equal(await dav.status("MKCOL", folder), 405);
    assert.equal(await dav.status("PUT", file, { "if-none-match": "*" }, "twin"), 412);
    assert.equal(await dav.status("PUT", file, {}, "new"), 204);
    assert.deepEqual(await handleTree(dav.root), { [FOLDER]: { [FILE]: "new" } });
    assert.equal(await dav.status("DELETE", file), 204);
    assert.deepEqual(await handleTree(dav.root), { [FOLDER]: {} });
  });

  test("a source and a destination are found, and keep their spelling", async (dav, transfer) => {
    await save(dav.root, "other", "other");
    assert.equal(await transfer("COPY", file, `opfs/${name}`), 201);
    assert.equal(await transfer("MOVE", "opfs/other", file, { overwrite: "F" }), 412);
    assert.equal(await transfer("MOVE", "opfs/other", file), 204);
    assert.equal(await transfer("MOVE", file, file), 403);
    assert.deepEqual(await handleTree(dav.root), { [FILE]: "old", [FOLDER]: { [FILE]: "other" } });
    assert.equal(await transfer("MOVE", `opfs/${encodeURIComponent(FILE)}`, `opfs/${name}`), 201);
    assert.deepEqual(await handleTree(dav.root), { [FILE.normalize(asked)]: "old", [FOLDER]: { [FILE]: "other" } });
  });

  test("a save that first moves or deletes the old file keeps its spelling", async (dav, transfer) => {
    await dav.send("PUT", "opfs/draft", {}, "second");
    await transfer("MOVE", file, "opfs/backup");
    await transfer("MOVE", "opfs/draft", file);
    assert.deepEqual(await handleTree(dav.root), { backup: "old", [FOLDER]: { [FILE]: "second" } });
    await dav.send("DELETE", file);
    await dav.send("PUT", file, {}, "third");
    assert.deepEqual(await handleTree(dav.root), { backup: "old", [FOLDER]: { [FILE]: "third" } });
  });

  test("a lock holds for both spellings, in the path and in the If header", async (dav) => {
    const exact = encodeURI(`opfs/${FOLDER}/${FILE}`);
    const locked = await dav.send("LOCK", file, {}, LOCK);
    const token = locked.headers["lock-token"];
    assert.deepEqual([locked.status, hrefsIn(locked)], [200, [decodeURIComponent(file)]]);
    assert.equal(await dav.status("PUT", exact, {}, "new"), 423);
    assert.equal(await dav.status("PUT", exact, { if: `<${dav.url}${file}> (${token})` }, "new"), 204);
    assert.ok((await dav.send("PROPFIND", folder, { depth: 1 })).text.includes(token.slice(1, -1)));
    assert.equal(await dav.status("UNLOCK", file, { "lock-token": token }), 204);
  });

  test("answers spell a path as the request did", async (dav) => {
    const top = `${decodeURIComponent(folder)}/`;
    await dav.send("PUT", `${folder}/a`);
    assert.deepEqual(hrefsIn(await dav.send("PROPFIND", `${folder}/`, { ...FINDER, depth: 1 })), [
      top,
      `${top}a`,
      top + FILE,
    ]);
    const patch = `<propertyupdate xmlns="DAV:"><set><prop><displayname>x</displayname></prop></set></propertyupdate>`;
    assert.deepEqual(hrefsIn(await dav.send("PROPPATCH", file, {}, patch)), [decodeURIComponent(file)]);
  });
}

Deno.test("under portable names too, a listing spells its folder as the request did", async () => {
  await using dav = await davServer();
  await dav.send("MKCOL", encodeURI("temporary/\xc9t\xe9"));
  await dav.send("PUT", encodeURI("temporary/\xc9t\xe9/a"));
  const top = "temporary/e\u0301te\u0301/";
  assert.deepEqual(hrefsIn(await dav.send("PROPFIND", encodeURI(top), { depth: 1 })), [top, `${top}a`]);
});

Deno.test("an exact name comes first, and a new name is stored as it is sent", async () => {
  await using dav = await davServer();
  const twins = { "\xe9": "composed", "e\u0301": "decomposed" };
  for (const [name, text] of Object.entries(twins)) await save(dav.root, name, text);
  for (const [name, text] of Object.entries(twins)) {
    assert.equal((await dav.send("GET", encodeURI(`opfs/${name}`))).text, text);
  }
  assert.equal(await dav.status("GET", "opfs/e"), 404);
  assert.equal(await dav.status("PUT", encodeURI("opfs/a\u0300"), {}, "new"), 201);
  assert.deepEqual(await handleTree(dav.root), { ...twins, "a\u0300": "new" });
});

Deno.test("a name that is partly composed, or too long once it is decomposed, is found", async () => {
  await using dav = await davServer();
  const names = ["caf\xe9 cafe\u0301", "caf\xe9 caf\xe8", "Vi\xea\u0323t", "が-か\u3099", "한".repeat(80)];
  for (const name of names) await save(dav.root, name, name);
  for (const form of ["NFC", "NFD"]) {
    for (const name of names) {
      assert.equal((await dav.send("GET", encodeURI(`opfs/${name.normalize(form)}`))).text, name);
    }
  }
});
