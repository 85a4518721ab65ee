// Where Android differs from the other platforms.
import assert from "node:assert/strict";
import { installCordova } from "../../lib/cordova/mod.ts";
import { call, finish } from "../conformance/helpers.js";
import { fresh } from "../support/stores.js";

const installed = (site, platformId) => ({ [Symbol.dispose]: installCordova(site, { platformId }) });
const directoryAt = (name) => call(globalThis, "resolveLocalFileSystemURL", cordova.file[name]);

/** Makes two files whose names differ by case, and lists their directory. */
async function namesAfterTwins(directoryName) {
  const directory = await directoryAt(directoryName);
  for (const name of ["aB3.jpg", "Ab3.jpg"]) await call(directory, "getFile", name, { create: true });
  return (await call(directory.createReader(), "readEntries")).map(({ name }) => name).sort();
}

/** The file's size, and the writer's length and position, after writing `text` and truncating. */
async function afterTruncating(text, size) {
  const entry = await call(await directoryAt("dataDirectory"), "getFile", `${text}-${size}`, { create: true });
  const writer = await call(entry, "createWriter");
  await finish(writer, () => writer.write(text));
  await finish(writer, () => writer.truncate(size));
  return [(await call(entry, "file")).size, writer.length, writer.position];
}

Deno.test("names that differ by case are two files, also after the site has been cleared", async () => {
  using t = fresh();
  using _ = installed(t.site, "android");
  for (const name of ["dataDirectory", "cacheDirectory", "applicationStorageDirectory", "dataDirectory"]) {
    assert.deepEqual(await namesAfterTwins(name), ["Ab3.jpg", "aB3.jpg"]);
    await t.site.applyHeaders({ "Clear-Site-Data": '"storage"' });
  }
});

Deno.test("a file system that exists keeps its rule", async () => {
  using t = fresh();
  await t.site.requestFileSystem(1);
  using _ = installed(t.site, "android");
  assert.deepEqual(await namesAfterTwins("dataDirectory"), ["aB3.jpg"]);
});

Deno.test("the store's names option comes first", async () => {
  using t = fresh({ names: "portable" });
  using _ = installed(t.site, "android");
  assert.deepEqual(await namesAfterTwins("dataDirectory"), ["aB3.jpg"]);
});

Deno.test("truncate shortens a file, and never lengthens one", async () => {
  using t = fresh();
  using _ = installed(t.site, "android");
  assert.deepEqual(await afterTruncating("", 100), [0, 0, 0]);
  assert.deepEqual(await afterTruncating("hello", 100), [5, 5, 5]);
  assert.deepEqual(await afterTruncating("hello", 2), [2, 2, 2]);
});

Deno.test("other platforms have portable names, and a truncate that lengthens", async () => {
  for (const platformId of [undefined, "ios"]) {
    using t = fresh();
    using _ = installed(t.site, platformId);
    assert.deepEqual(await namesAfterTwins("dataDirectory"), ["aB3.jpg"]);
    assert.deepEqual(await afterTruncating("", 100), [100, 100, 0]);
  }
});
