// Stores for tests. Every one is checked against the format's rules when its test ends.
import assert from "node:assert/strict";
import fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { check } from "../../lib/check/check.ts";
import { openVolume } from "../../lib/kinds/mod.ts";
import { Audit } from "../../lib/store/tables/audit.ts";
import { openStore } from "../../mod.ts";

export const ORIGIN = "https://example.com";
export const PROJECT = fileURLToPath(new URL("../..", import.meta.url));
export const MiB = 1024 * 1024;

/** A temporary folder, for `using`. Calling it with a name gives a path inside. */
export function scratch() {
  const path = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), "originfs-")));
  return Object.assign((...names) => join(path, ...names), {
    [Symbol.dispose]: () => fs.rmSync(path, { recursive: true }),
  });
}

/** Opens a store that no one else has open, and asserts that it is consistent, with no lock or staged data left. */
export function assertWhole(path) {
  const volume = openVolume(path);
  try {
    assert.deepEqual(check(volume), []);
    assert.equal(volume.read((tx) => new Audit(tx.db).leftovers()), 0, "locks or staged data were left behind");
  } finally {
    volume.close();
  }
}

/** A new store in a temporary folder, for `using`: `{ store, site, path, folder }`. */
export function fresh(options) {
  const folder = scratch();
  const path = folder("store.db");
  const store = openStore(path, options);
  return {
    store,
    site: store.origin(ORIGIN),
    path,
    folder,
    [Symbol.dispose]() {
      try {
        store.close();
        assertWhole(path);
      } finally {
        folder[Symbol.dispose]();
      }
    },
  };
}
