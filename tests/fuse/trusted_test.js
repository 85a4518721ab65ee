// Modes and symbolic links on the mount, with and without --trusted.
// One Node: each test starts a mount.
import assert from "node:assert/strict";
import fs from "node:fs";
import { createFs } from "../../lib/fs/mod.ts";
import { save } from "../support/files.js";
import { mounted } from "../support/mounts.js";
import { FUSE, testWith } from "../support/needs.js";
import { output, run } from "../support/processes.js";

const SCRIPT = "#!/bin/sh\necho ran\n";
const permissionsOf = (stats) => (stats.mode & 0o7777).toString(8);

testWith(FUSE, "a trusted mount keeps modes, links and access times, and the view sees them", async () => {
  await using m = await mounted({}, ["--trusted"]);
  const view = createFs(m.site, "opfs");
  const at = (name) => m.at("opfs", name);
  fs.mkdirSync(at("private"), 0o700);
  fs.writeFileSync(at("run.sh"), "#!/bin/sh\n", { mode: 0o700 });
  output("sh", ["-c", 'echo echo ran >> "$0"', at("run.sh")]);
  fs.symlinkSync("../run.sh", at("private/link"));
  assert.equal(output(at("private/link"), []), "ran\n");
  assert.deepEqual(["/private", "/run.sh"].map((path) => permissionsOf(view.statSync(path))), ["700", "700"]);
  assert.equal(view.readlinkSync("/private/link"), "../run.sh");
  assert.equal(fs.readdirSync(at("private"), { withFileTypes: true })[0].isSymbolicLink(), true);

  fs.chmodSync(at("run.sh"), 0);
  fs.utimesSync(at("run.sh"), 1000, 2000);
  const stats = fs.statSync(at("run.sh"));
  assert.deepEqual([permissionsOf(stats), stats.atimeMs, stats.mtimeMs], ["0", 1e6, 2e6]);
  assert.throws(() => fs.chmodSync(at("run.sh"), 0o4755), { code: "EPERM" });
});

testWith(FUSE, "the name rule and the quota hold for links", async () => {
  await using m = await mounted({}, ["--trusted"]);
  m.site.setQuota({ persistent: 1000 });
  const at = (name) => m.at("persistent", name);
  assert.throws(() => fs.symlinkSync("target", at("a\\b")), { code: "EINVAL" });
  assert.match(run("ln", ["-s", "t".repeat(2000), at("long")]).stderr, /quota exceeded/);
  assert.deepEqual(fs.readdirSync(at("")), []);
});

testWith(FUSE, "a write through a web API makes a plain file of a link or a program, at once", async () => {
  await using m = await mounted({}, ["--trusted"]);
  const at = (name) => m.at("opfs", name);
  fs.writeFileSync(at("run.sh"), SCRIPT, { mode: 0o755 });
  fs.symlinkSync("run.sh", at("link"));
  assert.equal(fs.readFileSync(at("link"), "utf8"), SCRIPT);
  const root = await m.site.storage.getDirectory();
  await save(root, "link", m.path);
  await save(root, "run.sh", SCRIPT);
  assert.equal(fs.readFileSync(at("link"), "utf8"), m.path);
  assert.equal(fs.lstatSync(at("link")).isFile(), true);
  assert.equal(permissionsOf(createFs(m.site, "opfs").statSync("/run.sh")), "644");
});

testWith(FUSE, "without --trusted, nothing runs and no link is followed or made", async () => {
  await using m = await mounted();
  const view = createFs(m.site, "opfs");
  const at = (name) => m.at("opfs", name);
  view.writeFileSync("/run.sh", SCRIPT, { mode: 0o755 });
  view.writeFileSync("/plain", "");
  view.symlinkSync(m.path, "/link");
  assert.equal(fs.readFileSync(at("link"), "utf8"), m.path);
  assert.equal(permissionsOf(fs.statSync(at("run.sh"))), "644");
  assert.equal(run("sh", ["-c", '"$0"', at("run.sh")]).status, 126);
  assert.throws(() => fs.symlinkSync("plain", at("new")), { code: "EPERM" });

  fs.renameSync(at("run.sh"), at("moved.sh"));
  assert.equal(permissionsOf(view.statSync("/moved.sh")), "755");
  fs.chmodSync(at("plain"), 0o755);
  fs.appendFileSync(at("moved.sh"), "echo more\n");
  fs.writeFileSync(at("link"), "elsewhere");
  const modes = ["/plain", "/moved.sh", "/link"].map((path) => view.lstatSync(path).mode);
  assert.deepEqual(modes, [0o100644, 0o100644, 0o100644]);
});

testWith([...FUSE, "git", "npm"], "git clone, npm install and a package's script run on a trusted mount", async () => {
  await using m = await mounted({}, ["--trusted"]);
  const script = `
    git() { command git -c user.name=Test -c user.email=test@example.com -c init.defaultBranch=main "$@"; }
    mkdir -p "$HOME/tool" "$HOME/repo"
    cd "$HOME/tool"
    echo '{ "name": "tool", "version": "1.0.0", "bin": "tool.js" }' > package.json
    printf '#!/usr/bin/env node\\nconsole.log("the tool ran");\\n' > tool.js
    npm pack --silent --pack-destination ../repo > /dev/null
    cd "$HOME/repo"
    echo '{ "scripts": { "build": "./build" }, "dependencies": { "tool": "file:tool-1.0.0.tgz" } }' > package.json
    printf '#!/bin/sh\\ntool\\n' > build.sh; chmod +x build.sh; ln -s build.sh build
    printf 'node_modules\\npackage-lock.json\\n' > .gitignore
    git init -q; git add .; git commit -qm first

    cd "$ROOT"; git clone -q "$HOME/repo" clone; cd clone
    npm install --silent --offline --no-audit
    npm run --silent build
    git fsck --strict
    echo "changed: $(git status --porcelain | wc -l), modes: $(git config core.filemode)"`;
  const env = { HOME: m.folder(), ROOT: m.at("opfs") };
  assert.equal(output("bash", ["-euo", "pipefail", "-c", script], { env }), "the tool ran\nchanged: 0, modes: true\n");
});
