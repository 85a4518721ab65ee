// The errors of the Entries API.
import assert from "node:assert/strict";
import { FileError, FileException, TEMPORARY } from "../../../mod.ts";
import { put } from "../../support/files.js";
import { fresh } from "../../support/stores.js";

const rootOf = async ({ site }, type = TEMPORARY) => (await site.requestFileSystem(type, 0)).root;

Deno.test("errors have Chromium's names and the 2011 codes, and name the path", async () => {
  using t = fresh({ quota: 1000 });
  const root = await rootOf(t);
  const file = await put(root, "f", "x");
  const directory = await root.getDirectory("d", { create: true });
  await put(directory, "in", "");
  const cases = [
    [() => root.getFile("d/nope"), "NotFoundError", 1, /"\/d\/nope"/],
    [
      () => t.site.resolveLocalFileSystemURL("filesystem:https://other.example/temporary/"),
      "SecurityError",
      2,
      /other/,
    ],
    [() => root.getFile("a?", { create: true }), "EncodingError", 5, /"\/a\?".*portable/],
    [() => directory.remove(), "InvalidModificationError", 9, /"\/d" is not empty/],
    [() => directory.moveTo(directory, "x"), "InvalidModificationError", 9, /inside itself/],
    [() => file.moveTo(root, "a/b"), "InvalidModificationError", 9, /"a\/b"/],
    [
      () => put(root, "f", new Uint8Array(2000)),
      "QuotaExceededError",
      10,
      /"\/f".*quota of https:\/\/example.com is 1000/,
    ],
    [() => root.getDirectory("f"), "TypeMismatchError", 11, /"\/f" is a file/],
    [() => root.getFile("F", { create: true, exclusive: true }), "InvalidModificationError", 12, /already exists/],
  ];
  for (const [action, name, code, message] of cases) await assert.rejects(action, { name, code, message });
});

Deno.test("an error is both a DOMException and a FileError, with the 2011 constants", async () => {
  using t = fresh();
  const root = await rootOf(t);
  const error = await root.getFile("nope").catch((error) => error);
  assert.ok(error instanceof DOMException && error instanceof FileError);
  assert.deepEqual([error.NOT_FOUND_ERR, FileError.PATH_EXISTS_ERR, FileException.SYNTAX_ERR], [1, 12, 8]);
});

Deno.test("the Sync twins throw FileExceptions", () => {
  using t = fresh();
  assert.throws(() => t.site.requestFileSystemSync(TEMPORARY).root.getFile("nope"), FileException);
});
