// `controls.explore()`, in programs of their own.
import assert from "node:assert/strict";
import { until } from "../support/files.js";
import { output, RUNTIME, start } from "../support/processes.js";
import { PROJECT } from "../support/stores.js";

const program = (body) => [
  ...RUNTIME.evaluate,
  `import { controls, reset } from ${JSON.stringify(`${PROJECT}lib/browser/mod.ts`)};\n${body}`,
];
const addressIn = (text) => text.match(/http:\S+/)[0];
const answers = (url) => fetch(url, { method: "HEAD" }).then(() => true, () => false);

async function valuesAt(url) {
  const { rows } = await (await fetch(`${url}api/local?origin=http_localhost`)).json();
  return rows.map(({ key, value }) => [key, value]);
}

Deno.test("it serves the private store while the test's thread stands still, and ends when that is killed", async () => {
  await using test = start(
    RUNTIME.program,
    program(`
      localStorage.setItem("before", "1");
      await controls.explore();
      localStorage.setItem("after", "2");
      console.log("stopped");
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);`),
  );
  const url = addressIn(await test.line());
  assert.equal(await test.line(), "stopped");
  assert.deepEqual((await valuesAt(url)).sort(), [["after", "2"], ["before", "1"]]);
  await test.kill();
  await until(async () => !await answers(url));
});

Deno.test("it outlasts reset(), has one address until it is closed, and keeps no process alive", () => {
  const printed = output(
    RUNTIME.program,
    program(`
      const first = await controls.explore();
      await reset();
      const again = await controls.explore();
      const status = (await fetch(first.url, { method: "HEAD" })).status;
      await Promise.all([first.closed(), first.close(), first.close()]);
      const next = await controls.explore();
      console.log(JSON.stringify([again === first, status, next.url === first.url]));`),
  );
  assert.equal(printed.trim().split("\n").at(-1), "[true,200,false]");
});

Deno.test("a store that has to stay in memory is refused, with the reason", () => {
  const refusal = program("await controls.explore().catch(({ name, message }) => console.log(name, message));");
  assert.match(output(RUNTIME.program, refusal, { env: { ORIGINFS_STORE: ":memory:" } }), /^TypeError .*":memory:"/);
});

Deno.test("it is refused if an open file's bytes cannot be stored, rather than show the file without them", () => {
  const printed = output(
    RUNTIME.program,
    program(`
      import { Fault } from ${JSON.stringify(`${PROJECT}lib/base/mod.ts`)};
      import { Database } from ${JSON.stringify(`${PROJECT}lib/store/connection/database.ts`)};
      await (await controls.explore()).close();
      const file = await (await navigator.storage.getDirectory()).getFileHandle("file", { create: true });
      const access = await file.createSyncAccessHandle();
      access.write(new Uint8Array(10));
      const { write } = Database.prototype;
      Database.prototype.write = () => {
        throw new Fault("disk-full", "The disk is full");
      };
      await controls.explore().catch(({ name }) => console.log(name));
      Database.prototype.write = write;
      access.close();`),
  );
  assert.match(printed, /\nQuotaExceededError\n$/);
});
