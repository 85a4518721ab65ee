// FileSystemObserver.
import assert from "node:assert/strict";
import { FileSystemObserver } from "../../../mod.ts";
import { save, until } from "../../support/files.js";
import { output, RUNTIME, scriptOf } from "../../support/processes.js";
import { fresh, PROJECT } from "../../support/stores.js";

function observing() {
  const seen = [];
  const describe = (r) =>
    [r.type, r.relativePathComponents.join("/"), r.relativePathMovedFrom?.join("/")].filter(Boolean).join(" ");
  return { seen, observer: new FileSystemObserver((records) => seen.push(...records.map(describe))) };
}

Deno.test("an observer reports what happens in its scope, until the scope itself goes", async () => {
  using t = fresh();
  const root = await t.site.storage.getDirectory();
  const directory = await root.getDirectoryHandle("d", { create: true });
  const [flat, deep] = [observing(), observing()];
  await flat.observer.observe(directory);
  await deep.observer.observe(directory, { recursive: true });
  const file = await save(directory, "f", "x");
  const sub = await directory.getDirectoryHandle("s", { create: true });
  await file.move(sub);
  await file.move(root);
  await directory.remove({ recursive: true });
  await until(() => flat.seen.includes("errored") && deep.seen.includes("errored"));
  const [start, end] = [["appeared f", "modified f", "appeared s"], ["disappeared s", "disappeared", "errored"]];
  assert.deepEqual(flat.seen, [...start, "disappeared f", ...end]);
  assert.deepEqual(deep.seen, [...start, "moved s/f f", "disappeared s/f", ...end]);
});

Deno.test("an observer hears other processes, and says so when it has fallen too far behind", async () => {
  using t = fresh();
  const { seen, observer } = observing();
  await observer.observe(await t.site.storage.getDirectory());
  const createFiles = (count) =>
    output(RUNTIME.program, [
      ...RUNTIME.evaluate,
      scriptOf(({ openStore }, path, count) => {
        const root = openStore(path).origin("https://example.com").resolveLocalFileSystemSyncURL(
          "filesystem:https://example.com/opfs/",
        );
        for (let i = 0; i < count; i++) root.getFile(`${count}-${i}`, { create: true });
      }, [t.path, count]),
    ], { cwd: PROJECT });
  createFiles(1);
  await until(() => seen.length > 0);
  createFiles(10000);
  await until(() => seen.length > 1);
  assert.deepEqual(seen.slice(0, 2), ["appeared 1-0", "unknown"]);
  assert.ok(seen.length < 10000);
});
