// The minimal file system's FileHandle.
import assert from "node:assert/strict";
import * as minimal from "../../../minimal.ts";
import { decode, encode } from "../../support/files.js";
import { fresh, MiB } from "../../support/stores.js";

Deno.test("a FileHandle's requests run in order, each at the offset that it was made with", async () => {
  using t = fresh();
  const root = minimal.getSandboxedFilesystem(t.site);
  await root.create("f", new Blob(["0123"]));
  const handle = await root.openForWriting(await root.get("f"));
  handle.write("ab");
  handle.append(encode("45"));
  handle.offset = 1;
  const [text, rest] = [handle.readAsText(2), handle.readAsArrayBuffer(99)];
  assert.deepEqual([await text, decode(await rest), handle.offset, text.fileHandle], ["b2", "345", 6, handle]);
  await handle.append(new Blob([new Uint8Array(5 * MiB)]));
  assert.equal(handle.offset, 5 * MiB + 6);
  handle.offset = 3;
  await handle.truncate();
  assert.equal(await handle.file.text(), "ab2");
});
