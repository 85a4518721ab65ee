// An apply to a disk that ignores case, as macOS's and Windows' do. The mount is such a disk.
// One Node: it starts a mount.
import assert from "node:assert/strict";
import fs from "node:fs";
import { createFs } from "../../lib/fs/mod.ts";
import { applyCheckpoint, importFolder } from "../../transfer.ts";
import { make } from "../support/data/folders.js";
import { mounted } from "../support/mounts.js";
import { FUSE, testWith } from "../support/needs.js";
import { fresh } from "../support/stores.js";

testWith(FUSE, "an apply renames to another spelling, and lets none reach what is left out", async () => {
  await using disk = await mounted();
  using f = fresh();
  const real = make(disk.at("persistent/project"), { ".git/HEAD": "mine", "readme": "text" });
  const filter = { exclude: [".git"] };
  await importFolder(f.site, real, "opfs/work", filter);
  await f.site.checkpoints.create("before");
  const view = createFs(f.site, "opfs/work");
  view.renameSync("/readme", "/README");
  make("/", { ".GIT/hooks/pre-commit": "agent" }, view);

  await applyCheckpoint(f.site, "before", "opfs/work", real, filter);
  assert.deepEqual(fs.readdirSync(real, { recursive: true }).sort(), [".git", ".git/HEAD", "README"]);
});
