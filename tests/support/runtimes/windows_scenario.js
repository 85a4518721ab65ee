// What is tried on Windows' Node, in a new folder named by the argument.
import assert from "node:assert/strict";
import fs from "node:fs";
import { join, resolve } from "node:path";
import { openStore } from "../../../mod.ts";
import { exportFolder, importFolder } from "../../../transfer.ts";
import { handleTree, load, save } from "../files.js";
import { originfs, startScript } from "../processes.js";
import { ORIGIN } from "../stores.js";

const at = (...names) => join(resolve(process.argv[2]), ...names);
fs.mkdirSync(at("in", "é 😀"), { recursive: true });
const path = at("a store.db");
const store = openStore(path);
const site = store.origin(ORIGIN);
const root = await site.storage.getDirectory();

// Another process's lock holds until it is killed, and then what it had flushed is there.
const holder = startScript(
  async ({ openStore }, path, origin) => {
    const root = await openStore(path).origin(origin).storage.getDirectory();
    globalThis.access = await (await root.getFileHandle("locked", { create: true })).createSyncAccessHandle();
    access.write(Buffer.from("flushed"));
    access.flush();
    console.log("locked");
    setInterval(() => {}, 1000);
  },
  path,
  ORIGIN,
);
assert.equal(await holder.line(), "locked");
const locked = await root.getFileHandle("locked");
await assert.rejects(locked.createWritable(), { name: "NoModificationAllowedError" });
await holder.kill();
assert.equal(await load(locked), "flushed");
await save(root, "locked", "free again");

// A folder goes in and out, and so does an archive, through the command.
fs.writeFileSync(at("in", "é 😀", "a.txt"), "text");
await importFolder(site, at("in"), "opfs/folder");
await exportFolder(site, "opfs/folder", at("out"));
assert.equal(fs.readFileSync(at("out", "é 😀", "a.txt"), "utf8"), "text");
const url = (rest) => `filesystem:${ORIGIN}/${rest}`;
const commands = [
  ["export", path, url("opfs/folder"), at("out.tar.gz")],
  ["import", path, at("out.tar.gz"), url("opfs/archive")],
  ["cp", "-r", path, at("in"), url("opfs/copied")],
  ["snapshot", path, at("copy.db")],
  ["check", at("copy.db")],
];
for (const args of commands) {
  const { status, stderr } = originfs(args);
  assert.equal(status, 0, stderr);
}
const tree = { "é 😀": { "a.txt": "text" } };
assert.deepEqual(await handleTree(root), { archive: tree, copied: tree, folder: tree, locked: "free again" });
assert.equal(originfs(["cat", path, url("opfs/locked")]).stdout, "free again");

// A name that Windows cannot hold is refused, not changed.
await save(root, "a:b", "stream");
await assert.rejects(exportFolder(site, "opfs", at("refused")), { message: /a:b.*not allowed/ });
store.close();
console.log(`done on ${process.platform}`);
