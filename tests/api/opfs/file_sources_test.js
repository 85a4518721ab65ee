// A stream refuses a File whose file has gone, as Chromium's does.
import assert from "node:assert/strict";
import { pattern, save } from "../../support/files.js";
import { fresh, MiB } from "../../support/stores.js";

const WAYS_TO_GO = {
  removed: (handle) => handle.remove(),
  moved: (handle) => handle.move("elsewhere"),
};

for (const [how, go] of Object.entries(WAYS_TO_GO)) {
  Deno.test(`writing the File of a file that was ${how} fails the stream, and leaves its target`, async () => {
    using t = fresh();
    const root = await t.site.storage.getDirectory();
    const target = await save(root, "target", "old");
    for (const size of [10, 5 * MiB]) {
      const source = await save(root, "source", pattern(size));
      const file = await source.getFile();
      await go(source);
      for (const chunk of [file, { type: "write", data: file }]) {
        const stream = await target.createWritable();
        await assert.rejects(stream.write(chunk), { name: "NotFoundError" });
        await assert.rejects(stream.close(), { name: "TypeError" });
      }
    }
    assert.equal(await (await target.getFile()).text(), "old");
  });
}

Deno.test("a small File can still be read after its file has gone, and written after it has changed", async () => {
  using t = fresh();
  const root = await t.site.storage.getDirectory();
  const file = await (await save(root, "a", "old")).getFile();
  await save(root, "a", "new");
  assert.equal(await (await (await save(root, "b", file)).getFile()).text(), "old");
  await root.removeEntry("a");
  assert.equal(await file.text(), "old");
});
