// Versions of SQLite with a known fault.
import assert from "node:assert/strict";
import { hasWalResetBug } from "../../lib/base/sqlite/sqlite_version.ts";
import { run, RUNTIME, scriptOf } from "../support/processes.js";
import { PROJECT, scratch } from "../support/stores.js";

Deno.test("a SQLite with the WAL-reset bug is known by its version", () => {
  const versions = ["3.44.5", "3.44.6", "3.47.2", "3.50.4", "3.50.7", "3.51.2", "3.51.3", "3.53.0", "4.0.0"];
  assert.deepEqual(versions.filter(hasWalResetBug), ["3.44.5", "3.47.2", "3.50.4", "3.51.2"]);
});

Deno.test("such a SQLite gets one warning, and only for a store on disk", () => {
  using folder = scratch();
  const script = scriptOf(async ({ openStore, base }, path) => {
    const { Database } = await import(new URL("lib/store/connection/database.ts", base));
    const { value } = Database.prototype;
    Database.prototype.value = function (sql, ...rest) {
      return sql.includes("sqlite_version") ? "3.50.4" : value.call(this, sql, ...rest);
    };
    openStore(":memory:");
    console.error("on disk");
    openStore(path);
    openStore(path);
  }, [folder("store.db")]);
  const { stderr } = run(RUNTIME.program, [...RUNTIME.evaluate, script], { cwd: PROJECT });
  assert.match(stderr, /^on disk\noriginfs: this runtime's SQLite 3.50.4 can damage[^\n]*\n$/);
});
