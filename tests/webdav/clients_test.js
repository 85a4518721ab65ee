// `originfs webdav` under other people's clients.
// One Node: the time goes to the clients.
import assert from "node:assert/strict";
import fs from "node:fs";
import { setTimeout as delay } from "node:timers/promises";
import { openStore } from "../../mod.ts";
import { load, pattern, save } from "../support/files.js";
import { testWith } from "../support/needs.js";
import { outputLater, run, RUNTIME, start } from "../support/processes.js";
import { assertWhole, MiB, ORIGIN, PROJECT, scratch } from "../support/stores.js";

/** Calls `body(url, folder)` while this process writes to the same file system through the API. */
async function whileApiWrites(body) {
  using folder = scratch();
  const store = openStore(folder("store.db"));
  const root = await store.origin(ORIGIN).storage.getDirectory();
  const args = [...RUNTIME.run, `${PROJECT}cli.ts`, "webdav", folder("store.db")];
  await using server = start(RUNTIME.program, args, { stdio: ["ignore", "pipe", "ignore"] });
  const url = `${await server.line()}https_example.com/opfs/`;
  let isDone = false;
  const writing = (async () => {
    for (let count = 0; !isDone; count++) {
      await save(root, "counter", `${count}`);
      await delay(10);
      assert.equal(await load(await root.getFileHandle("counter")), `${count}`);
    }
  })();
  try {
    await body(url, folder);
  } finally {
    isDone = true;
    await writing;
    store.close();
  }
  // Deno reports no status for a child that has had kill() called on it.
  process.kill(server.child.pid, "SIGTERM");
  assert.equal(await server.ended, 0);
  assertWhole(folder("store.db"));
}

function makeTree(top) {
  fs.mkdirSync(`${top}/deep/er/empty`, { recursive: true });
  const files = { "empty": 0, "a b#1%.txt": 10, "deep/Résumé 😀 <&>.bin": 70_000, "deep/er/large": 9 * MiB + 1 };
  for (const [name, size] of Object.entries(files)) fs.writeFileSync(`${top}/${name}`, pattern(size, name.length));
}

testWith(
  ["litmus"],
  "litmus passes its basic, copymove, http and locks groups",
  () =>
    whileApiWrites(async (url, folder) => {
      const text = await outputLater("litmus", [url], { cwd: folder(), env: { TESTS: "basic copymove http locks" } });
      assert.equal(text.match(/summary for .* 0 failed/g).length, 4, text);
    }),
);

testWith(["rclone", "diff"], "rclone copies a tree in and out", () =>
  whileApiWrites(async (url, folder) => {
    makeTree(folder("in"));
    const flags = ["--webdav-url", url, "--config", folder("rclone.conf"), "--create-empty-src-dirs", "--retries=1"];
    await outputLater("rclone", ["copy", folder("in"), ":webdav:tree", ...flags]);
    await outputLater("rclone", ["copy", ":webdav:tree", folder("out"), ...flags]);
    assert.equal(await outputLater("diff", ["-r", folder("in"), folder("out")]), "");
  }));

testWith(
  ["mount.davfs", "/dev/fuse", "root", "diff"],
  "davfs2 copies a tree in and out",
  () =>
    whileApiWrites(async (url, folder) => {
      makeTree(folder("in"));
      fs.chmodSync(folder(), 0o755);
      // With its default buf_size, davfs2 cannot list a folder on recent kernels.
      // Each mount has a cache of its own, so the second must get every byte from the server.
      const copy = async (name, from, to) => {
        for (const path of [name, `${name}-cache`]) fs.mkdirSync(folder(path));
        // davfs2 gives up root before it fills its cache.
        fs.chmodSync(folder(`${name}-cache`), 0o777);
        fs.writeFileSync(
          folder(`${name}.conf`),
          `ask_auth 0\ndelay_upload 0\nbuf_size 64\ncache_dir ${folder(`${name}-cache`)}\n`,
        );
        await outputLater("mount.davfs", [url, folder(name), "-o", `conf=${folder(`${name}.conf`)}`]);
        try {
          await outputLater("cp", ["-r", folder(from), folder(to)]);
          await outputLater("umount.davfs", [folder(name)]);
        } finally {
          run("umount", ["-il", folder(name)]);
        }
      };
      await copy("first", "in", "first/tree");
      await copy("second", "second/tree", "out");
      assert.equal(await outputLater("diff", ["-r", folder("in"), folder("out")]), "");
    }),
);
