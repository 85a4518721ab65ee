// Installing a site's globals.
import assert from "node:assert/strict";
import { TEMPORARY } from "../../mod.ts";
import { put } from "../support/files.js";
import { testOnDeno } from "../support/needs.js";
import { output } from "../support/processes.js";
import { fresh, PROJECT } from "../support/stores.js";

Deno.test("install() adds the globals and teaches fetch, and its undo restores everything", async () => {
  using t = fresh();
  const describe = () =>
    [globalThis, globalThis.navigator ?? {}].map((target) =>
      Reflect.ownKeys(target).map((key) => [key, key === "fetch" && target[key]])
    );
  // Node adds a global of its own at its first fetch.
  await (await fetch("data:,")).text();
  const before = describe();
  const uninstall = t.site.install();
  try {
    const { root } = await webkitRequestFileSystem(TEMPORARY, 0);
    const url = (await put(root, "f", "global")).toURL();
    for (const input of [url, new URL(url), new Request(url)]) {
      assert.equal(await (await fetch(input)).text(), "global");
    }
    assert.equal(await (await fetch("data:,other")).text(), "other");
    assert.ok(await navigator.storage.getDirectory() instanceof globalThis.FileSystemDirectoryHandle);
    assert.ok(
      "createSyncAccessHandle" in globalThis.FileSystemFileHandle.prototype && navigator.hardwareConcurrency > 0,
    );
  } finally {
    uninstall();
  }
  assert.deepEqual(describe(), before);
});

testOnDeno(
  "it tests Deno's permissions",
  "auto.ts installs everything with no permission, and reset() clears files and locks",
  () => {
    const input = `import { reset } from "${PROJECT}auto.ts";
    const root = await navigator.storage.getDirectory();
    const open = async () => (await root.getFileHandle("f", { create: true })).createSyncAccessHandle();
    (await open()).write(new Uint8Array(5));
    await reset();
    console.log((await open()).getSize(), typeof navigator.userAgent);`;
    assert.equal(output(Deno.execPath(), ["run", "--no-prompt", "-"], { input, cwd: PROJECT }), "0 string\n");
  },
);
