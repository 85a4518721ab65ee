// The limits that the documentation states.
import assert from "node:assert/strict";
import { openStore } from "../../mod.ts";
import { output, RUNTIME, scriptOf } from "../support/processes.js";
import { ORIGIN, PROJECT } from "../support/stores.js";

async function pastEachLimit({ openStore }) {
  const store = openStore(":memory:", { quota: Number.MAX_SAFE_INTEGER });
  const site = store.origin("https://example.com");
  const { root } = await site.requestFileSystem(0);
  const opfs = await site.storage.getDirectory();
  const create = { create: true };
  const handle = await opfs.getFileHandle("f", create);
  const access = await handle.createSyncAccessHandle();
  const huge = (text) => text.repeat(20_000_000 / text.length);
  const attempts = {
    "name": () => opfs.getFileHandle(huge("x"), create),
    "name, to look up": () => root.getFile("é".repeat(2_000_000)),
    "path": () => root.getFile(huge("a/"), create),
    "path, just short": () => root.getFile("a/".repeat(1_000_000), create),
    "URL": () => site.fetch(`filesystem:https://example.com/opfs/${huge("%2e/")}`),
    "URL, just short": () =>
      site.resolveLocalFileSystemURL(`filesystem:https://example.com/opfs/${"%zz ".repeat(500_000)}x`),
    "origin": () => store.origin(`https://${"a".repeat(100_000)}.example`),
    "bucket name": () => site.storageBuckets.open(huge("b")),
    "offset": () => access.write(new Uint8Array(1), { at: 2 ** 53 }),
    "file size": () => access.write(new Uint8Array(2), { at: 2 ** 53 - 1 }),
    "within the size": () => (access.write(Uint8Array.of(7), { at: 2 ** 53 - 1000 }), access.flush(), access.getSize()),
    "stream size": async () => (await (await opfs.getFileHandle("g", create)).createWritable()).truncate(1e300),
    "header":
      async () => (await site.applyHeaders({ "clear-site-data": `${huge('"a",')}"*"` }), store.origins().length),
  };
  for (const [limit, attempt] of Object.entries(attempts)) {
    console.log(
      `${limit}: ${await Promise.resolve().then(attempt).catch((
        { name, message },
      ) => (message.length < 1000 ? name : "a long message"))}`,
    );
  }
}

Deno.test("past each limit the refusal is clear, with a heap of 96 MiB and a hard time limit", () => {
  const args = [...RUNTIME.evaluate, scriptOf(pastEachLimit, [])];
  args.splice(1, 0, `${process.versions.deno ? "--v8-flags=" : ""}--max-old-space-size=96`);
  assert.deepEqual(output(RUNTIME.program, args, { cwd: PROJECT }).trim().split("\n"), [
    "name: TypeError",
    "name, to look up: NotFoundError",
    "path: EncodingError",
    "path, just short: NotFoundError",
    "URL: EncodingError",
    "URL, just short: NotFoundError",
    "origin: SecurityError",
    "bucket name: TypeError",
    "offset: TypeError",
    "file size: QuotaExceededError",
    `within the size: ${2 ** 53 - 999}`,
    "stream size: QuotaExceededError",
    "header: 1",
  ]);
});

Deno.test("an origin has at most 10,000 buckets and file systems", async () => {
  using store = openStore(":memory:");
  const buckets = store.origin(ORIGIN).storageBuckets;
  for (let i = 0; i < 10_000; i++) await buckets.open(`${i}`);
  await assert.rejects(buckets.open("more"), { name: "QuotaExceededError", message: /10000/ });
});
