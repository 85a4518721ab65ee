// WebDAV, request by request.
import assert from "node:assert/strict";
import { setTimeout as delay } from "node:timers/promises";
import fc from "fast-check";
import { createClient } from "webdav";
import { serveWebDav } from "../../lib/webdav/public_api.ts";
import { openStore } from "../../mod.ts";
import { begin, davServer, FINDER, LOCK } from "../support/dav.js";
import { handleTree, save, until } from "../support/files.js";
import { holds } from "../support/properties.js";

const WINDOWS = { "user-agent": "Microsoft-WebDAV-MiniRedir/10.0.19045", "translate": "f" };
const asking = (...names) =>
  `<propfind xmlns="DAV:"><prop>${names.map((name) => `<${name}/>`).join("")}</prop></propfind>`;

Deno.test("Finder's copy arrives, and its own files are answered but never stored", async () => {
  await using dav = await davServer();
  for (const name of ["a.txt", "._a.txt", ".DS_Store"]) {
    assert.equal(await dav.status("PROPFIND", `opfs/${name}`, { ...FINDER, depth: 0 }), 404);
    assert.equal(await dav.status("PUT", `opfs/${name}`, FINDER), 201);
    const token = (await dav.send("LOCK", `opfs/${name}`, { ...FINDER, depth: 0 }, LOCK)).headers["lock-token"];
    const headers = { ...FINDER, "if": `(${token})`, "x-expected-entity-length": 5 };
    assert.equal(await dav.status("PUT", `opfs/${name}`, headers, ["He", "llo"]), 204);
    assert.equal(await dav.status("UNLOCK", `opfs/${name}`, { ...FINDER, "lock-token": token }), 204);
    assert.equal((await dav.send("GET", `opfs/${name}`, FINDER)).text, "Hello");
  }
  assert.equal(await dav.status("MOVE", "opfs/._a.txt", { ...FINDER, destination: `${dav.url}opfs/._b.txt` }), 201);
  assert.equal(await dav.status("DELETE", "opfs/._b.txt", FINDER), 204);
  assert.deepEqual(await handleTree(dav.root), { "a.txt": "Hello" });
});

Deno.test("another client's .DS_Store is an ordinary file", async () => {
  await using dav = await davServer();
  await dav.send("PUT", "opfs/.DS_Store", {}, "kept");
  assert.deepEqual(await handleTree(dav.root), { ".DS_Store": "kept" });
});

Deno.test("Windows finds the root without the secret or a password, and sets a file's time", async () => {
  await using dav = await davServer();
  const options = await dav.send("OPTIONS", "/", WINDOWS);
  assert.deepEqual([options.status, options.headers.dav, options.headers["ms-author-via"]], [200, "1, 2", "DAV"]);
  const root = await dav.send("PROPFIND", "/", { ...WINDOWS, depth: 1 });
  assert.deepEqual(root.text.match(/<D:href>.*?</g), ["<D:href>/<"]);
  assert.equal(await dav.status("PROPFIND", new URL(dav.url).pathname.slice(0, -1), { ...WINDOWS, depth: 0 }), 207);
  await dav.send("PUT", "opfs/a.txt", WINDOWS, "text");
  const { text } = await dav.send(
    "PROPPATCH",
    "opfs/a.txt",
    WINDOWS,
    `<?xml version="1.0" encoding="utf-8" ?><D:propertyupdate xmlns:D="DAV:" xmlns:Z="urn:schemas-microsoft-com:">
    <D:set><D:prop><Z:Win32CreationTime>Tue, 02 Jan 2001 00:00:00 GMT</Z:Win32CreationTime>
    <Z:Win32LastModifiedTime>Wed, 03 Jan 2001 04:05:06 GMT</Z:Win32LastModifiedTime>
    <Z:Win32FileAttributes>00000020</Z:Win32FileAttributes></D:prop></D:set></D:propertyupdate>`,
  );
  assert.deepEqual(text.match(/HTTP\/1.1 \d+/g), ["HTTP/1.1 200"]);
  const file = await (await dav.root.getFileHandle("a.txt")).getFile();
  assert.equal(file.lastModified, Date.UTC(2001, 0, 3, 4, 5, 6));
});

Deno.test("a PUT that is cut off, short or over quota leaves the old content", async () => {
  await using dav = await davServer({ quota: 100_000 });
  await save(dav.root, "a", "old");
  assert.equal(await dav.status("PUT", "opfs/a", { "x-expected-entity-length": 9 }, ["short"]), 400);
  assert.equal(await dav.status("PUT", "opfs/a", { connection: "keep-alive" }, [Buffer.alloc(200_000)]), 507);
  assert.equal(await dav.status("PUT", "opfs/a", { "content-range": "bytes 0-0/3" }, "x"), 400);
  const { outgoing, answer } = begin(dav.url, "PUT", "opfs/a", { "transfer-encoding": "chunked" });
  outgoing.write("the start");
  await until(async () => (await dav.site.storage.estimate()).usage > 163, 5000);
  outgoing.destroy();
  await assert.rejects(answer);
  await until(() => dav.log.some((line) => /went away/.test(line)), 5000);
  assert.deepEqual([await handleTree(dav.root), (await dav.site.storage.estimate()).usage], [{ a: "old" }, 163]);
});

Deno.test("a PUT fails if its file is locked while it is on its way", async () => {
  await using dav = await davServer();
  await save(dav.root, "a", "old");
  const { outgoing, answer } = begin(dav.url, "PUT", "opfs/a", { "content-length": 3 });
  outgoing.write("ne");
  await delay(50);
  await dav.send("LOCK", "opfs/a", {}, LOCK);
  outgoing.end("w");
  assert.deepEqual([(await answer).status, await handleTree(dav.root)], [423, { a: "old" }]);
});

Deno.test("name rules, API locks and the fixed folders give their status, and a logged reason", async () => {
  await using dav = await davServer();
  await save(dav.root, "open", "");
  const access = await (await dav.root.getFileHandle("open")).createSyncAccessHandle();
  const cases = [
    ["PUT", "persistent/a%3Fb", 400, /portable names/],
    ["PUT", "opfs/a%2Fb", 400, /cannot be empty/],
    ["GET", "opfs/../temporary", 400, /cannot be empty/],
    ["PUT", "opfs/open", 423, /open/],
    ["DELETE", "opfs/open", 423, /open/],
    ["PUT", "stray", 403, /fixed/],
    ["DELETE", "opfs", 403, /fixed/],
    ["PUT", "opfs/missing/a", 409, /does not exist/],
  ];
  for (const [method, path, status, reason] of cases) {
    assert.equal(await dav.status(method, path), status, `${method} ${path}`);
    assert.match(dav.log.at(-1), reason);
  }
  access.close();
});

Deno.test("a copy over a folder that does not fit the quota leaves that folder", async () => {
  await using dav = await davServer({ quota: 10_000 });
  await save(await dav.root.getDirectoryHandle("from", { create: true }), "big", "x".repeat(6000));
  await save(await dav.root.getDirectoryHandle("to", { create: true }), "kept", "kept");
  const before = await handleTree(dav.root);
  assert.equal(await dav.status("COPY", "opfs/from/", { destination: `${dav.url}opfs/to/` }), 507);
  assert.equal(await dav.status("MOVE", "opfs/to/kept", { destination: `${dav.url}opfs/to` }), 403);
  assert.deepEqual(await handleTree(dav.root), before);
});

Deno.test("under portable names a lock covers every spelling, and a move changes the case", async () => {
  await using dav = await davServer();
  await dav.send("PUT", "temporary/Name", {}, "text");
  assert.equal(await dav.status("MOVE", "temporary/Name", { destination: `${dav.url}temporary/NAME` }), 201);
  assert.match((await dav.send("PROPFIND", "temporary/", { depth: 1 })).text, /\/NAME</);
  await dav.send("LOCK", "temporary/name", {}, LOCK);
  assert.equal(await dav.status("DELETE", "temporary/nAme"), 423);
});

Deno.test("a range is served, and the quota shows as free space", async () => {
  await using dav = await davServer({ quota: 1000 });
  await save(dav.root, "a", "0123456789");
  assert.equal((await dav.send("GET", "opfs/a", { range: "bytes=2-4" })).text, "234");
  const { text } = await dav.send(
    "PROPFIND",
    "opfs/",
    { depth: 0 },
    asking("quota-available-bytes", "quota-used-bytes"),
  );
  assert.match(text, /quota-available-bytes>830<.*quota-used-bytes>170</);
});

Deno.test("any legal name is listed as well-formed text, and means itself", async () => {
  await using dav = await davServer();
  const letters = fc.constantFrom(..."a.%#?&<>\"' \t\n\x01é😀;+");
  const names = fc.string({ unit: letters, minLength: 1 }).filter((name) => name !== "." && name !== "..");
  await holds(50, names, async (name) => {
    await save(dav.root, name, "text");
    const { text } = await dav.send("PROPFIND", "opfs/", { depth: 1 });
    const href = [...text.matchAll(/<D:href>(.*?)</g)][1][1].replaceAll("&#39;", "'");
    assert.match(href, /^[\w/%.'-]+$/);
    assert.equal((await dav.send("GET", href)).text, "text");
    assert.equal(await dav.status("DELETE", href), 204);
    assert.deepEqual(await handleTree(dav.root), {});
  });
});

Deno.test("a request without the secret, for another host or from another page is refused", async () => {
  await using dav = await davServer();
  await save(dav.root, "a", "private");
  assert.equal(await dav.status("GET", `/${"0".repeat(32)}/opfs/a`), 404);
  assert.equal(await dav.status("GET", "/opfs/a"), 404);
  const strangers = [{ host: "other.example" }, { origin: "https://other.example" }, { origin: "null" }, {
    "sec-fetch-site": "cross-site",
  }];
  for (const headers of strangers) assert.equal(await dav.status("GET", "opfs/a", headers), 403);
});

Deno.test("XML with entities, past the limit or malformed is refused", async () => {
  await using dav = await davServer();
  const status = (body) => dav.status("PROPFIND", "", { depth: 0, connection: "keep-alive" }, body);
  assert.equal(await status(`<!DOCTYPE a [<!ENTITY b "c">]>${asking("getetag")}`), 400);
  assert.equal(await status(asking("x".repeat(70_000))), 413);
  assert.equal(await status("<a>".repeat(5000)), 413);
  assert.equal(await status("<propfind"), 400);
  assert.equal(await status(Buffer.from(`\ufeff${asking("getetag")}`, "utf16le")), 207);
});

Deno.test("a read-only server offers no locks, and changes nothing", async () => {
  await using dav = await davServer({}, { readOnly: true, origin: undefined });
  await save(dav.root, "a", "text");
  assert.equal((await dav.send("OPTIONS", "")).headers.dav, "1");
  assert.equal(await dav.status("DELETE", "https_example.com/opfs/a"), 403);
  assert.equal((await dav.send("GET", "https_example.com/opfs/a")).text, "text");
});

Deno.test("serveWebDav() names a wrong option and a port in use", async () => {
  await using dav = await davServer();
  using store = openStore(":memory:");
  await assert.rejects(serveWebDav(store, { port: "80" }), /port is a number/);
  await assert.rejects(serveWebDav(store, { readonly: true }), /readOnly/);
  await assert.rejects(serveWebDav(store, { port: Number(new URL(dav.url).port) }), /in use/);
});

Deno.test("If-Modified-Since does not stop a PUT", async () => {
  await using dav = await davServer();
  await save(dav.root, "a", "old");
  assert.equal(await dav.status("PUT", "opfs/a", { "if-modified-since": "Fri, 01 Jan 2100 00:00:00 GMT" }, "new"), 204);
});

Deno.test("one of Finder's own files that is moved onto itself stays", async () => {
  await using dav = await davServer();
  await dav.status("PUT", "opfs/._a", FINDER, "fork");
  assert.equal(await dav.status("MOVE", "opfs/._a", { ...FINDER, destination: `${dav.url}opfs/._a` }), 403);
  assert.equal((await dav.send("GET", "opfs/._a", FINDER)).text, "fork");
});

Deno.test("npm's webdav client lists any name as it is, and can read and rename it", async () => {
  await using dav = await davServer();
  const names = ["it's.txt", `a&b <c> "d"`, "&#39;&amp;", "(1)*!~", "100% #?+;=", "%27", "é 😀", "007"];
  const folder = await dav.root.getDirectoryHandle("Bob's", { create: true });
  for (const name of names) await save(folder, name, name);
  const client = createClient(dav.url);
  const listed = await client.getDirectoryContents("/opfs/Bob's");
  assert.deepEqual(listed.map(({ basename }) => basename).sort(), names.toSorted());
  for (const { filename, basename } of listed) {
    await client.moveFile(filename, `${filename}'`);
    assert.equal(await client.getFileContents(`${filename}'`, { format: "text" }), basename);
  }
});
