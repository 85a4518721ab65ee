// The view's `cp`.
import assert from "node:assert/strict";
import { createFs } from "../../lib/fs/mod.ts";
import { fresh } from "../support/stores.js";

const recursive = true;

function withSource(site, root = "opfs") {
  const fs = createFs(site, root);
  fs.mkdirSync("/src", 0o750);
  fs.writeFileSync("/src/run", "text", { mode: 0o755 });
  fs.symlinkSync("run", "/src/link");
  return fs;
}

Deno.test("cp keeps modes, and resolves, keeps or follows a link as it is told", () => {
  using t = fresh();
  const fs = withSource(t.site);
  fs.cpSync("/src", "/plain", { recursive });
  fs.cpSync("/src", "/verbatim", { recursive, verbatimSymlinks: true });
  fs.cpSync("/src", "/followed", { recursive, dereference: true });
  assert.deepEqual([fs.readlinkSync("/plain/link"), fs.readlinkSync("/verbatim/link")], ["/src/run", "run"]);
  const modes = ["/plain", "/plain/run", "/followed/link"].map((path) => fs.lstatSync(path).mode);
  assert.deepEqual(modes, [0o40750, 0o100755, 0o100755]);
});

Deno.test("cp refuses to copy a directory into itself under any name, and makes nothing", () => {
  using t = fresh();
  const fs = withSource(t.site, "persistent");
  fs.symlinkSync("src", "/alias");
  for (const to of ["/src/backup", "/SRC/backup", "/alias/deep/backup", "/SRC", "/alias/."]) {
    assert.throws(() => fs.cpSync("/src", to, { recursive }), { code: "ERR_FS_CP_EINVAL" }, to);
  }
  assert.deepEqual(fs.readdirSync("/src"), ["link", "run"]);
});

Deno.test("cp that follows links ends at one that leads to a directory above", () => {
  using t = fresh();
  const fs = withSource(t.site);
  const options = { recursive, dereference: true };
  fs.symlinkSync(".", "/src/self");
  assert.throws(() => fs.cpSync("/src", "/one", options), { code: "ELOOP" });
  fs.symlinkSync("/", "/src/all");
  assert.throws(() => fs.cpSync("/src", "/two", options), { code: "ERR_FS_CP_EINVAL" });
});

Deno.test("cp replaces a link that is in its way, and not what the link leads to", () => {
  using t = fresh();
  const fs = withSource(t.site);
  fs.writeFileSync("/new", "new");
  fs.cpSync("/new", "/src/link");
  assert.deepEqual([fs.readFileSync("/src/link", "utf8"), fs.readFileSync("/src/run", "utf8")], ["new", "text"]);
});

Deno.test("cpSync refuses a filter that answers with a promise", () => {
  using t = fresh();
  const fs = withSource(t.site);
  const filter = () => Promise.resolve(false);
  assert.throws(() => fs.cpSync("/src", "/copy", { recursive, filter }), { code: "ERR_INVALID_RETURN_VALUE" });
  assert.ok(!fs.existsSync("/copy"));
});
