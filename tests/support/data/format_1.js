// A store that the release of format 1 left when it was killed: with commits in its log, a stream that had staged
// bytes, and an access handle still open.
import assert from "node:assert/strict";
import fs from "node:fs";
import { gunzipSync } from "node:zlib";
import { readSharedStorage } from "../../../shared_storage.ts";
import { handleTree } from "../files.js";
import { ORIGIN, PROJECT } from "../stores.js";

export function unpackKilledStore(path) {
  for (const suffix of ["", "-wal"]) {
    fs.writeFileSync(
      path + suffix,
      gunzipSync(fs.readFileSync(`${PROJECT}tests/fixtures/format_1_killed.db${suffix}.gz`)),
    );
  }
}

/** Asserts that a store has all that was acknowledged before the kill. */
export async function assertKilledStoreContent(store) {
  const site = store.origin(ORIGIN);
  const files = await handleTree(await site.storage.getDirectory());
  assert.deepEqual(files, { direct: "flushed", new: "in the log", old: "in the file" });
  assert.equal((await site.storageBuckets.keys()).length, 1000);
  assert.deepEqual(await handleTree(await (await site.storageBuckets.open("b7")).getDirectory()), {
    mail: "in a bucket",
  });
  const values = readSharedStorage(site);
  assert.deepEqual([values.size, values.get("key 999")], [1000, "value 999"]);
  assert.deepEqual([...readSharedStorage(store.origin("https://other.example"))], [["late", ""]]);
}
