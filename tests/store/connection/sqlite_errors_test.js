// Errors from SQLite and from the system are named for their cause.
import assert from "node:assert/strict";
import { sqliteFault } from "../../../lib/store/connection/sqlite_errors.ts";
import { testWith } from "../../support/needs.js";
import { output, RUNTIME, scriptOf } from "../../support/processes.js";
import { fresh, PROJECT } from "../../support/stores.js";

Deno.test("each system's words for a full disk are understood, and only damage is called damage", () => {
  const kindOf = (message, code) => sqliteFault(Object.assign(new Error(message), { code }), "store.db").kind;
  assert.equal(kindOf("There is not enough space on the disk. (os error 112)"), "disk-full");
  assert.equal(kindOf("Disk quota exceeded (os error 122)"), "disk-full");
  assert.equal(
    kindOf("Unknown system error -122: Unknown system error -122, write", "Unknown system error -122"),
    "disk-full",
  );
  assert.equal(kindOf("EACCES: permission denied, mkdir", "EACCES"), "io");
  assert.equal(kindOf('Requires write access to "store.db", run again', "ERR_SQLITE_ERROR"), "io");
  assert.equal(kindOf("database disk image is malformed", "ERR_SQLITE_ERROR"), "damaged");
  assert.equal(kindOf("process.getBuiltinModule is not a function"), undefined);
});

testWith(["sh"], "running out of descriptors is named as the cause", () => {
  using t = fresh();
  const script = scriptOf(async ({ openStore }, path) => {
    const { openSync } = await import("node:fs");
    const { log } = console;
    openStore(":memory:");
    log("start");
    try {
      while (true) openSync("/dev/null");
    } catch {
      try {
        openStore(path);
      } catch (error) {
        log(error.message);
      }
    }
  }, [t.path]);
  const limited = ["-c", `ulimit -n 200; exec "$@"`, "sh", RUNTIME.program, ...RUNTIME.evaluate, script];
  assert.match(output("sh", limited, { cwd: PROJECT }), /too many files open/);
});
