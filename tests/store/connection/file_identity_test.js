// The doors that stay open, when their store is deleted and made again.
import assert from "node:assert/strict";
import fs from "node:fs";
import { MountedStore } from "../../../fuse/file_system.ts";
import { Protocol } from "../../../fuse/protocol.ts";
import { Op } from "../../../fuse/requests.ts";
import { stores } from "../../../lib/web/mod.ts";
import { openStore } from "../../../mod.ts";
import { RUNTIME, start } from "../../support/processes.js";
import { fresh, ORIGIN, PROJECT } from "../../support/stores.js";

const REPLACED = /has been deleted, moved or replaced/;

function replaceStore(path) {
  fs.rmSync(path);
  using store = openStore(path);
  store.origin(ORIGIN).localStorage.setItem("key", "new");
}

const REQUESTS = {
  explore: ["api/state", "GET"],
  webdav: ["", "PROPFIND"],
  serve: ["", "GET"],
};

for (const [command, [path, method]] of Object.entries(REQUESTS)) {
  Deno.test(`${command} says that its store has been replaced, and leaves the new one whole`, async () => {
    using t = fresh();
    t.site.localStorage.setItem("key", "old");
    t.store.close();
    const args = [...RUNTIME.run, `${PROJECT}cli.ts`, command, t.path];
    await using server = start(RUNTIME.program, args, { stdio: ["ignore", "pipe", "ignore"] });
    const [url] = /http:\/\/127\S+/.exec(await server.line());
    const ask = async () => {
      const response = await fetch(url + path, { method, headers: { depth: "0" } });
      return { ok: response.ok, text: await response.text() };
    };
    assert.equal((await ask()).ok, true);
    replaceStore(t.path);
    const { ok, text } = await ask();
    assert.equal(ok, false);
    assert.match(text, REPLACED);
    process.kill(server.child.pid, "SIGINT");
    assert.equal(await server.ended, 0);
    using store = openStore(t.path);
    assert.equal(store.origin(ORIGIN).localStorage.getItem("key"), "new");
  });
}

Deno.test("the mount answers EIO from the tick after its store was replaced", () => {
  using t = fresh();
  const mounted = new MountedStore(stores.of(t.store).volume, () => {});
  const statuses = [];
  const log = [];
  const send = (message) => statuses.push(new DataView(message.buffer).getInt32(4, true));
  const protocol = new Protocol({ uid: 0, gid: 0 }, send, (line) => log.push(line));
  const statRoot = () => {
    const words = Uint32Array.of(0, Op.GETATTR, 7, 0, 1, 0, 0, 0, 1, 0, 0, 0, 0, 0);
    protocol.request.bytes.set(new Uint8Array(words.buffer));
    protocol.request.length = words.byteLength;
    protocol.answer(mounted);
  };
  statRoot();
  replaceStore(t.path);
  mounted.tick();
  statRoot();
  assert.deepEqual(statuses, [0, -5]);
  assert.match(log.join(), REPLACED);
});
