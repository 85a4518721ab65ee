// Writes that a program makes as it exits.
import assert from "node:assert/strict";
import { load, save } from "../../support/files.js";
import { output, RUNTIME, scriptOf } from "../../support/processes.js";
import { fresh, PROJECT } from "../../support/stores.js";

for (const [how, expected] of [["stream", "new text"], ["handle", "new text"], ["nothing", "old text"]]) {
  Deno.test(`an exit handler that finishes with ${how} leaves the store right`, async () => {
    using t = fresh();
    const handle = await save(await t.site.storage.getDirectory(), "f", "old text");
    const script = scriptOf(async ({ openStore }, path, how) => {
      const file = await (await openStore(path).origin("https://example.com").storage.getDirectory()).getFileHandle(
        "f",
      );
      const sink =
        await (how === "handle" ? file.createSyncAccessHandle() : file.createWritable({ keepExistingData: true }));
      if (how !== "handle") await sink.write("new");
      const onExit = globalThis.Deno
        ? (action) => addEventListener("unload", action)
        : (action) => process.on("exit", action);
      onExit(
        () => how === "handle" ? sink.write(new TextEncoder().encode("new")) : how === "stream" && sink.close(),
      );
    }, [t.path, how]);
    output(RUNTIME.program, [...RUNTIME.evaluate, script], { cwd: PROJECT });
    assert.equal(await load(handle), expected);
  });
}
