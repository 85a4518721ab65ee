// The password, and clients that go quiet.
import assert from "node:assert/strict";
import { once } from "node:events";
import { connect } from "node:net";
import { createClient } from "webdav";
import { stores } from "../../lib/web/mod.ts";
import { serveWebDav } from "../../lib/webdav/public_api.ts";
import { begin, davServer, FINDER, send } from "../support/dav.js";
import { handleTree, pattern, save } from "../support/files.js";
import { RUNTIME, start } from "../support/processes.js";
import { fresh, MiB, PROJECT } from "../support/stores.js";

const basic = (credentials) => ({ authorization: `Basic ${Buffer.from(credentials).toString("base64")}` });

Deno.test("with a password the address holds no secret, and every request needs the password", async () => {
  await using dav = await davServer({}, { password: "pä:ss" });
  assert.equal(new URL(dav.url).pathname, "/");
  const wrong = [{}, basic("me:"), basic("me:pä"), basic("pä:ss"), basic("me:pä:ss!"), { authorization: "Basic !" }];
  for (const headers of wrong) {
    for (const method of ["OPTIONS", "PROPFIND", "GET", "PUT"]) {
      const response = await dav.send(method, "opfs/a", headers);
      assert.deepEqual([response.status, response.headers["www-authenticate"].split(" ")[0]], [401, "Basic"]);
    }
  }
  const right = basic("anyone:pä:ss");
  assert.equal(await dav.status("PUT", "opfs/a", { ...right, origin: "https://example.org" }, "x"), 403);
  assert.equal(await dav.status("PUT", "opfs/a", right, "text"), 201);
  assert.equal(await dav.status("MOVE", "opfs/a", { ...right, destination: "https://example.org/opfs/b" }), 502);
  assert.equal(await dav.status("MOVE", "opfs/a", { ...right, destination: `${dav.url}opfs/b` }), 201);
  assert.deepEqual(await handleTree(dav.root), { b: "text" });
});

Deno.test("webdav --password prints a password, with which a client gets in", async () => {
  using t = fresh();
  await save(await t.site.storage.getDirectory(), "a", "text");
  await using server = start(RUNTIME.program, [...RUNTIME.run, `${PROJECT}cli.ts`, "webdav", "--password", t.path]);
  const url = await server.line();
  const [password] = /\w{32}$/.exec(await server.line());
  assert.match(url, /^http:\/\/127\.0\.0\.1:\d+\/$/);
  assert.equal((await send(url, "GET", "https_example.com/opfs/a")).status, 401);
  const client = createClient(url, { username: "me", password });
  assert.equal(await client.getFileContents("/https_example.com/opfs/a", { format: "text" }), "text");
});

Deno.test("serveWebDav() refuses an empty password, and a timeout that is no time", async () => {
  using t = fresh();
  for (const options of [{ password: "" }, { password: true }, { idleTimeout: 0 }, { idleTimeout: Infinity }]) {
    await assert.rejects(serveWebDav(t.store, options), {
      name: "TypeError",
      message: RegExp(Object.keys(options)[0]),
    });
  }
});

Deno.test("a PUT that goes quiet is dropped, and frees its file and its quota", async () => {
  await using dav = await davServer({ quota: 2 * MiB }, { idleTimeout: 50 });
  await save(dav.root, "a", "old");
  for (const name of ["a", "new"]) {
    const { outgoing, answer } = begin(dav.url, "PUT", `opfs/${name}`, { "content-length": 1.5 * MiB });
    outgoing.write("abc");
    assert.equal((await answer).status, 408);
    outgoing.destroy();
  }
  assert.match(dav.log[0], /PUT \/opfs\/a: 408: The client has sent nothing for 0.05 s/);
  assert.deepEqual(await handleTree(dav.root), { a: "old" });
  await save(dav.root, "a", pattern(1.5 * MiB));
});

Deno.test("the connection of any body that goes quiet is closed, whether it is read or not", async () => {
  await using dav = await davServer({}, { idleTimeout: 50 });
  const { host, port, pathname } = new URL(dav.url);
  const table = [
    ...["PROPFIND", "PROPPATCH", "LOCK", "MKCOL", "PUT"].map((method) => [method, "opfs/a", 408]),
    ["PUT", "opfs/.DS_Store", 408],
    ["PUT", "opfs/missing/a", 409],
    ["GET", "opfs/a", 404],
  ];
  for (const [method, path, status] of table) {
    const socket = connect(port, "127.0.0.1");
    const headers = `Host: ${host}\r\nUser-Agent: ${FINDER["user-agent"]}\r\nContent-Length: 100`;
    socket.write(`${method} ${pathname}${path} HTTP/1.1\r\n${headers}\r\n\r\nabc`);
    let answer = "";
    await once(socket.on("data", (bytes) => answer += bytes), "close");
    assert.match(answer, RegExp(`^HTTP/1.1 ${status}`), `${method} ${path}`);
  }
});

Deno.test("a server that is starting when its store is closed does not stay behind", async () => {
  using t = fresh();
  const starting = serveWebDav(t.store);
  t.store.close();
  await assert.rejects(starting.then((server) => server.close()), { name: "InvalidStateError" });
});

Deno.test("a store lets go of a server that has been closed", async () => {
  using t = fresh();
  const { onClose } = stores.of(t.store).volume;
  const before = onClose.size;
  await (await serveWebDav(t.store)).close();
  assert.equal(onClose.size, before);
});
