// A repository's way to an agent and back, with real git as the judge.
import assert from "node:assert/strict";
import isomorphicGit from "isomorphic-git";
import { createFs } from "../../lib/fs/mod.ts";
import { applyCheckpoint, importFolder } from "../../transfer.ts";
import { git, make, survey } from "../support/data/folders.js";
import { testWith } from "../support/needs.js";
import { fresh } from "../support/stores.js";

testWith(["git"], "what isomorphic-git commits in the view is a clean, sound repository after an apply", async () => {
  using f = fresh();
  const real = make(f.folder("repository"), {
    ".gitignore": "build/\nlogs\n",
    "README.md": "Hello\n",
    "bin/run": { text: "#!/bin/sh\n", mode: 0o755 },
    "bin/setup": "#!/bin/sh\necho ready\n",
    "docs/index.md": { link: "../README.md" },
    "tools": { link: "bin" },
    "build/output": "ignored",
  });
  for (const args of [["init"], ["add", "."], ["commit", "-m", "Begin"], ["gc"]]) git(real, ...args);
  await importFolder(f.site, real, "opfs/work", { gitignore: true });
  await f.site.checkpoints.create("before");

  const fs = createFs(f.site, "opfs/work");
  const repository = { fs, dir: "/" };
  const unclean = async () =>
    (await isomorphicGit.statusMatrix(repository)).filter(([, ...row]) => `${row}` !== "1,1,1");
  assert.deepEqual(await unclean(), []);
  assert.equal(fs.existsSync("/build"), false);

  fs.appendFileSync("/docs/index.md", "Edited through a link\n");
  fs.renameSync("/bin/run", "/bin/start");
  fs.chmodSync("/bin/setup", 0o755);
  fs.symlinkSync("bin/start", "/start");
  await isomorphicGit.remove({ ...repository, filepath: "bin/run" });
  await isomorphicGit.add({ ...repository, filepath: ["README.md", "bin/start", "bin/setup", "start"] });
  const author = { name: "Agent", email: "agent@example.com" };
  const commit = await isomorphicGit.commit({ ...repository, author, message: "Work" });
  assert.deepEqual(await unclean(), []);

  await applyCheckpoint(f.site, "before", "opfs/work", real);
  assert.equal(git(real, "status", "--porcelain"), "");
  assert.equal(git(real, "rev-parse", "HEAD").trim(), commit);
  assert.equal(git(real, "fsck", "--full", "--strict"), "");
  assert.deepEqual(git(real, "show", "--summary", "--format=").trim().split(/\n */), [
    "mode change 100644 => 100755 bin/setup",
    "rename bin/{run => start} (100%)",
    "create mode 120000 start",
  ]);
  assert.match(survey(real)["build/output"], /ignored$/);
  assert.match(survey(real)["README.md"], /through a link\n$/);
});
