// A name means itself at every door, and a download never mixes two versions.
import assert from "node:assert/strict";
import fs from "node:fs";

import fc from "fast-check";
import { COMMANDS } from "../../lib/cli/commands.ts";
import { fileServer, listen } from "../../lib/server/mod.ts";
import { sites } from "../../lib/web/mod.ts";
import * as transfer from "../../transfer.ts";
import { handleTree, save } from "../support/files.js";
import { originfs } from "../support/processes.js";
import { holds } from "../support/properties.js";
import { fresh, MiB, ORIGIN } from "../support/stores.js";

const create = { create: true };
const url = (path) => `filesystem:${ORIGIN}/opfs/${path}`;

async function serve(site) {
  const server = await listen(0, fileServer(sites.of(site).shelf, assert.fail), assert.fail);
  return { ...server, get: (path, headers) => fetch(`${server.url}opfs/${path}`, { headers }) };
}

/** Runs a command in this process, which is much faster than starting one. */
const command = (name, ...operands) => COMMANDS.find((command) => command.name === name).run(operands, new Map());

const PIECES = [
  ..."ab .\t\n\r\x01\x7f%#?&+:;=*'\"<>|~-",
  "%20",
  "%2F",
  "%2e",
  "..",
  "\ufeff",
  "\ufffd",
  "\xa0",
  "é",
  "e\u0301",
  "😀",
];
const name = fc.array(fc.constantFrom(...PIECES), { minLength: 1, maxLength: 4 }).map((pieces) => pieces.join(""));
const isLegal = (name) => !["", ".", ".."].includes(name);

/** The names that a careless door could take a name for. */
function neighboursOf(name) {
  // deno-lint-ignore no-control-regex
  const stripped = [name.trim(), name.replace(/[\x00- \ufeff]/g, ""), name.split(/[?#]/)[0], name.replace(/\.+$/, "")];
  const decoded = [
    name.replaceAll("%20", " "),
    name.replaceAll("+", " "),
    name.normalize("NFC"),
    name.normalize("NFD"),
  ];
  return [...new Set([...stripped, ...decoded])].filter((other) => other !== name && isLegal(other));
}

Deno.test("any legal name finds its own entry and no other: by URL, server, command, export and import", () =>
  holds(60, name.filter(isLegal), async (name) => {
    using t = fresh();
    await using server = await serve(t.site);
    const root = await t.site.storage.getDirectory();
    const directory = await root.getDirectoryHandle("d", create);
    const others = Object.fromEntries(neighboursOf(name).map((other) => [other, "another"]));
    const tree = { ...others, [name]: "own" };
    for (const [name, text] of Object.entries(tree)) await save(directory, name, text);

    const escaped = `d/${encodeURIComponent(name)}`;
    const entry = await t.site.resolveLocalFileSystemURL(url(escaped));
    assert.equal(entry.name, name);
    assert.equal(await (await t.site.fetch(entry.toURL())).text(), "own");
    assert.equal(await (await server.get(escaped)).text(), "own");
    const links = [...(await (await server.get("d/")).text()).matchAll(/href="\.\/([^"]*)"/g)];
    const linked = links.map(([, link]) => decodeURIComponent(link.replaceAll("&#39;", "'")));
    assert.deepEqual(linked.sort(), Object.keys(tree).sort());

    await transfer.importTar(t.site, transfer.exportTar(t.site, "opfs/d"), "opfs/tar");
    await transfer.exportFolder(t.site, "opfs/d", t.folder("out"));
    await transfer.importFolder(t.site, t.folder("out"), "opfs/folder");
    await transfer.importTar(t.site, transfer.exportTar(t.site, `opfs/d/${name}`), `opfs/into/${name}`);
    const state = await transfer.exportStorageState(t.store);
    using copy = fresh();
    await transfer.importStorageState(copy.store, state);
    const expected = { d: tree, tar: tree, folder: tree, into: { [name]: { [name]: "own" } } };
    assert.deepEqual(await handleTree(await copy.site.storage.getDirectory()), expected);

    // On a command line, only these three have to be escaped.
    const typed = name.replace(/[%?#]/g, encodeURIComponent);
    fs.writeFileSync(t.folder("new"), "new");
    await command("cp", t.path, t.folder("new"), url(`d/${typed}`));
    assert.deepEqual(await handleTree(directory), { ...others, [name]: "new" });
    await command("mv", t.path, url(`tar/${typed}`), url("moved"));
    await command("rm", t.path, url(`folder/${typed}`));
    const { tar, folder, moved } = await handleTree(root);
    assert.deepEqual([tar, folder, moved], [others, others, "own"]);
  }));

Deno.test("the command does not take a name with a space or a backslash for another", async () => {
  using t = fresh();
  const root = await t.site.storage.getDirectory();
  await save(root, "notes", "kept");
  await save(await root.getDirectoryHandle("dir", create), "f", "kept");
  for (const path of ["notes ", "dir/ ", "dir\\f", "notes\r"]) {
    assert.notEqual(originfs(["rm", "-r", t.path, url(path)]).status, 0);
  }
  assert.throws(() => transfer.exportTar(t.site, url("notes ")), { name: "NotFoundError" });
  assert.deepEqual(await handleTree(root), { notes: "kept", dir: { f: "kept" } });
});

Deno.test("a request's preconditions are those of RFC 9110, in its order", async () => {
  using t = fresh({ now: () => Date.UTC(2030, 0, 2, 3, 4, 5, 600) });
  await using server = await serve(t.site);
  const root = await t.site.storage.getDirectory();
  await save(root, "f", "old version");
  const stale = (await t.site.fetch(url("f"))).headers.get("etag");
  await save(root, "f", "new version");
  const etag = (await t.site.fetch(url("f"))).headers.get("etag");
  const same = "Wed, 02 Jan 2030 03:04:05 GMT";
  const earlier = "Wed, 02 Jan 2030 03:04:04 GMT";
  const table = [
    [{ "if-match": stale }, 412],
    [{ "if-match": `W/${etag}` }, 412],
    [{ "if-match": `"a,b", ${etag}` }, 206],
    [{ "if-match": "*" }, 206],
    [{ "if-unmodified-since": earlier }, 412],
    [{ "if-unmodified-since": "Wednesday, 02-Jan-30 03:04:04 GMT" }, 412],
    [{ "if-unmodified-since": "Wed Jan  2 03:04:04 2030" }, 412],
    [{ "if-unmodified-since": same }, 206],
    [{ "if-unmodified-since": "1" }, 206],
    [{ "if-unmodified-since": earlier, "if-match": etag }, 206],
    [{ "if-none-match": `W/${etag}` }, 304],
    [{ "if-none-match": etag, "if-match": stale }, 412],
    [{ "if-modified-since": same }, 304],
    [{ "if-modified-since": earlier }, 206],
    [{ "if-modified-since": same, "if-none-match": stale }, 206],
    [{ "if-range": etag }, 206],
    [{ "if-range": stale }, 200],
    [{ "if-range": `W/${etag}` }, 200],
    [{ "if-range": same }, 200],
  ];
  for (const [conditions, status] of table) {
    const headers = { range: "bytes=4-", ...conditions };
    for (const response of [await t.site.fetch(url("f"), { headers }), await server.get("f", headers)]) {
      await response.text();
      assert.equal(response.status, status, JSON.stringify(conditions));
    }
  }
});

Deno.test("the server labels UTF-8 text, and no other", async () => {
  using t = fresh();
  await using server = await serve(t.site);
  const root = await t.site.storage.getDirectory();
  const files = [
    ["a.txt", "é", "text/plain; charset=utf-8"],
    ["late.txt", `${"a".repeat(100_000)}é`, "text/plain; charset=utf-8"],
    ["latin.txt", Uint8Array.of(0xe9, 0x20), "text/plain"],
    ["a.png", "é", "image/png"],
  ];
  for (const [name, content, type] of files) {
    await save(root, name, content);
    const response = await server.get(name);
    await response.body.cancel();
    assert.equal(response.headers.get("content-type"), type);
  }
});

Deno.test("Clear-Site-Data skips empty and unknown parts, as Chromium does", async () => {
  using t = fresh();
  for (const header of [`"cache", "storage",`, `"cache",, "storage"`, `,"storage"`, `cache, "storage"`, `"x\\", "*"`]) {
    await save(await t.site.storage.getDirectory(), "f", "x");
    await t.site.applyHeaders({ "clear-site-data": header });
    assert.deepEqual(t.store.origins(), [], header);
  }
});

Deno.test("a large File tells its size, type and name without being read, even once it has changed", async () => {
  using t = fresh();
  const root = await t.site.storage.getDirectory();
  const handle = await save(root, "video.mp4", { type: "write", position: 2048 * MiB, data: "end" });
  const file = await handle.getFile();
  await handle.remove();
  const part = file.slice(1, -1, "text/plain");
  assert.deepEqual([file.size, file.type, file.name], [2048 * MiB + 3, "video/mp4", "video.mp4"]);
  assert.deepEqual([part.size, part.type, typeof file.lastModified], [2048 * MiB + 1, "text/plain", "number"]);
});
