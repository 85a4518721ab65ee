// What the plugin's own suite leaves out. docs/conformance.md has the score on that.
import assert from "node:assert/strict";
import { installCordova } from "../../lib/cordova/mod.ts";
import { call, finish } from "../conformance/helpers.js";
import { fresh } from "../support/stores.js";

function installed(options) {
  const t = fresh(options);
  const uninstall = installCordova(t.site);
  return { ...t, [Symbol.dispose]: () => (uninstall(), t[Symbol.dispose]()) };
}

const resolve = (url) => call(globalThis, "resolveLocalFileSystemURL", url);

Deno.test("the data directory is the persistent file system, under three kinds of URL", async () => {
  using t = installed();
  const entry = await call(await resolve(cordova.file.dataDirectory), "getFile", "a #1.txt", { create: true });
  const writer = await call(entry, "createWriter");
  await finish(writer, () => writer.write("long text"));
  writer.seek(2);
  await finish(writer, () => writer.write(new Uint8Array([33]).buffer));
  const own = await (await t.site.requestFileSystem(1)).root.getFile("a #1.txt");
  for (const url of [entry.nativeURL, entry.toInternalURL(), own.toURL()]) {
    assert.equal(await (await call(await resolve(url), "file")).text(), "lo!");
  }
});

Deno.test("no URL leaves the sandbox", async () => {
  using _ = installed();
  for (const url of ["file:///etc/passwd", "file:///persistent/../../etc/passwd"]) {
    await assert.rejects(resolve(url), { code: 1 });
  }
});

Deno.test("the app's directory is read-only", async () => {
  using _ = installed();
  await assert.rejects(call(await resolve(cordova.file.applicationDirectory), "getFile", "a", { create: true }), {
    code: 6,
  });
});

Deno.test("a persistent directory still needs consent", async () => {
  using _ = installed({ allowPersistent: () => false });
  await assert.rejects(resolve(cordova.file.documentsDirectory), { code: 2 });
});

Deno.test("deviceready reaches early and late listeners", async () => {
  using _ = installed();
  for (const _when of ["early", "late"]) {
    await new Promise((resolve) => document.addEventListener("deviceready", resolve));
  }
});

Deno.test("the standard File constructor works while the plugin is installed", async () => {
  using _ = installed();
  assert.equal(await new File(["standard"], "a").text(), "standard");
});

Deno.test("uninstalling restores the globals", () => {
  const before = File;
  installed()[Symbol.dispose]();
  assert.deepEqual([File, typeof cordova, typeof document], [before, "undefined", "undefined"]);
});
