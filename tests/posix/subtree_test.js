// Following a path in a view.
import assert from "node:assert/strict";
import { createFs } from "../../lib/fs/mod.ts";
import { PosixFileSystem } from "../../lib/posix/mod.ts";
import { fresh } from "../support/stores.js";

Deno.test("a path that goes in and out of the same directories looks each up once", () => {
  using t = fresh();
  const fs = createFs(t.site, "opfs");
  fs.mkdirSync("/a/inner", { recursive: true });
  fs.mkdirSync("/b");
  const { peek } = PosixFileSystem.prototype;
  let lookups = 0;
  PosixFileSystem.prototype.peek = function (...args) {
    lookups++;
    return peek.apply(this, args);
  };
  try {
    fs.writeFileSync(`${"a/inner/../../b/../".repeat(5000)}a/file`, "text");
  } finally {
    PosixFileSystem.prototype.peek = peek;
  }
  assert.ok(lookups < 30, `${lookups}`);
  assert.equal(fs.readFileSync("/a/file", "utf8"), "text");
});
