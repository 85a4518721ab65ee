// Runs pjdfstest on a trusted mount, and prints a score for each group. It needs root, and a checkout in which the
// program has been built (autoreconf -ifs && ./configure && make pjdfstest).
//
//     unshare -m --propagation private deno run -A tests/conformance/suites/pjdfstest.js CHECKOUT [--failures] [GROUP...]
import fs from "node:fs";
import { join, resolve } from "node:path";
import { mounted } from "../../support/mounts.js";
import { run } from "../../support/processes.js";

const GROUPS = ["chmod", "mkdir", "open", "rename", "rmdir", "symlink", "truncate", "unlink", "utimensat"];

const [checkout, ...chosen] = process.argv.slice(2).filter((arg) => arg !== "--failures");
if (!checkout) throw new Error("Name a checkout of pjd/pjdfstest");

/** A file's lines of TAP. Each file gets a folder of its own, so that what one leaves behind fails no other. */
function runFile(file, folder) {
  fs.mkdirSync(folder);
  const { stdout } = run("sh", [file], { cwd: folder });
  const lines = stdout.split("\n");
  return {
    planned: Number(stdout.match(/^1\.\.(\d+)/m)[1]),
    passed: lines.filter((line) => line.startsWith("ok ")).length,
    failures: lines.filter((line) => line.startsWith("not ok ")),
  };
}

const total = { passed: 0, planned: 0 };
for (const group of chosen.length > 0 ? chosen : GROUPS) {
  // The suite also acts as other users.
  await using m = await mounted({}, ["--trusted", "--allow-other"]);
  fs.chmodSync(m.folder(), 0o755);
  const files = resolve(checkout, "tests", group);
  const score = { passed: 0, planned: 0 };
  for (const name of fs.readdirSync(files).filter((name) => name.endsWith(".t")).sort()) {
    const { passed, planned, failures } = runFile(join(files, name), m.at("opfs", name));
    score.passed += passed;
    score.planned += planned;
    if (process.argv.includes("--failures")) failures.forEach((line) => console.log(`${group}/${name}: ${line}`));
  }
  console.log(`${group}: ${score.passed} of ${score.planned}`);
  total.passed += score.passed;
  total.planned += score.planned;
}
console.log(`In all: ${total.passed} of ${total.planned}`);
