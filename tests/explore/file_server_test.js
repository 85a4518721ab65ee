// What the explorer's server does with files, without its page.
import assert from "node:assert/strict";
import fs from "node:fs";
import { createFs } from "../../lib/fs/mod.ts";
import { openVolume } from "../../lib/kinds/mod.ts";
import { openStore } from "../../mod.ts";
import { serveExplorer } from "../support/explorer.js";
import { testWith } from "../support/needs.js";
import { output } from "../support/processes.js";
import { fresh, ORIGIN, scratch } from "../support/stores.js";

const ROOT = "https_example.com/opfs";
/** More than the sockets' buffers hold, so that most is read after the download has begun. */
const SIZE = 32 * 1024 * 1024;

testWith(["tar"], "the explorer's server copies, searches and saves files", async (t) => {
  using context = fresh();
  const files = createFs(context.site, "opfs");
  files.writeFileSync("/note", "old");
  files.symlinkSync("note", "/link");
  await using server = await serveExplorer(context.path);
  const ask = async (query) => (await fetch(`${server.url}api/${query}`)).json();
  async function save(body, url = server.url) {
    const response = await fetch(`${url}api/saveFile`, { method: "POST", body: JSON.stringify(body) });
    await response.text();
    return response.status;
  }

  await t.step("a download is of one moment, whatever is written meanwhile", async () => {
    const before = Buffer.alloc(SIZE, 1);
    files.mkdirSync("/app");
    files.writeFileSync("/app/big", before);
    files.writeFileSync("/app/later", "before");
    const file = await fetch(`${server.url}files/${ROOT}/app/big?ticket=one`);
    const folder = await fetch(`${server.url}archive/${ROOT}/app`);
    assert.deepEqual(await ask("download?of=one"), { stage: "running" });
    files.writeFileSync("/app/big", Buffer.alloc(SIZE, 2));
    files.rmSync("/app", { recursive: true });
    assert.ok(before.equals(Buffer.from(await file.arrayBuffer())));
    assert.deepEqual(await ask("download?of=one"), { stage: "ended" });
    const tar = context.folder("app.tar");
    fs.writeFileSync(tar, Buffer.from(await folder.arrayBuffer()));
    output("tar", ["-xf", tar, "-C", context.folder("")]);
    assert.ok(before.equals(fs.readFileSync(context.folder("app/big"))));
    assert.equal(fs.readFileSync(context.folder("app/later"), "utf8"), "before");
  });

  await t.step("a stored file is an attachment in a sandbox", async () => {
    const response = await fetch(`${server.url}files/${ROOT}/note`);
    assert.equal(await response.text(), "old");
    assert.equal(response.headers.get("content-disposition"), "attachment");
    assert.match(response.headers.get("content-security-policy"), /^sandbox/);
  });

  await t.step("a search reads a long folder to its end, and minds neither case nor composition", async () => {
    files.mkdirSync("/long/below", { recursive: true });
    for (let i = 0; i < 4100; i++) files.writeFileSync(`/long/file ${i}`, "");
    files.writeFileSync("/long/below/cafe\u0301", "");
    assert.equal((await ask(`folder?path=${ROOT}&search=file`)).total, 4100);
    const { rows } = await ask(`folder?path=${ROOT}&search=CAFÉ`);
    assert.deepEqual(rows.map(({ id }) => id), ["long/below/cafe\u0301"]);
  });

  await t.step("saving refuses another version, a link, bad input and a read-only store", async () => {
    const bodyFor = async (path) => ({ path, etag: (await ask(`file?path=${path}`)).etag, base64: btoa("new") });
    const body = await bodyFor(`${ROOT}/note`);
    await using readOnly = await serveExplorer(context.path, ["--read-only"]);
    assert.equal(await save(body, readOnly.url), 403);
    assert.equal(await save({ ...body, etag: '"other"' }), 412);
    assert.equal(await save({ ...body, base64: "not so!" }), 400);
    assert.equal(await save({ ...body, path: `${ROOT}/missing` }), 404);
    assert.equal(await save(await bodyFor(`${ROOT}/link`)), 409);
    assert.equal(await (await fetch(`${readOnly.url}files/${ROOT}/note`)).text(), "old");
    assert.equal(await save(body), 200);
    assert.equal(files.readFileSync("/note", "utf8"), "new");
  });
});

Deno.test("a download that fails on its way is cut short, and its ticket tells why", async () => {
  using folder = scratch();
  const path = folder("store.db");
  using store = openStore(path);
  createFs(store.origin(ORIGIN), "opfs").writeFileSync("/file", Buffer.alloc(1_000_000, 1));
  const volume = openVolume(path);
  volume.write((tx) => tx.db.exec("UPDATE chunks SET data = zeroblob(length(data))"));
  volume.close();
  await using server = await serveExplorer(path);
  const part = await fetch(`${server.url}files/${ROOT}/file`, { headers: { range: "bytes=0-99" } });
  assert.match(await part.text(), /^"\/file" cannot be read.*damaged/);
  for (const [ticket, url] of Object.entries({ file: `files/${ROOT}/file`, folder: `archive/${ROOT}` })) {
    await assert.rejects(async () => await (await fetch(`${server.url}${url}?ticket=${ticket}`)).arrayBuffer());
    const { failure } = await (await fetch(`${server.url}api/download?of=${ticket}`)).json();
    assert.match(failure, /^[^\n]*damaged[^\n]*$/);
  }
});
