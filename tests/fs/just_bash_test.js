// just-bash on a view, with its defaults. They lock many of the runtime's globals while a script runs.
import assert from "node:assert/strict";
import { Bash, DefenseInDepthBox } from "just-bash";
import { createFs, forJustBash } from "../../lib/fs/mod.ts";
import { openStore } from "../../mod.ts";
import { fresh, scratch } from "../support/stores.js";

/** Returns a function that runs a script, and gives all that it prints. */
function shellOn(fs) {
  const bash = new Bash({ fs: forJustBash(fs), cwd: "/" });
  return async (script) => {
    const { stdout, stderr } = await bash.exec(script);
    assert.deepEqual(DefenseInDepthBox.getInstance().getStats().violations.map(({ path }) => path), []);
    return stdout + stderr;
  };
}

// This comes first, so that what the library loads only when it needs it has not been loaded.
Deno.test("just-bash makes 2,000 files and some large ones in a store on disk", async () => {
  using folder = scratch();
  const store = openStore(folder("store.db"));
  try {
    const fs = createFs(store.origin("https://example.com"), "opfs");
    const run = shellOn(fs);
    assert.equal(await run("for i in $(seq 2000); do echo $i > f$i; done; ls | wc -l"), "2000\n");
    assert.equal(await run("seq 90000 > a; cat a a a a a a a a a > b; cat b >> a; wc -l < a"), "900000\n");
    assert.equal(await run("rm f*; ls"), "a\nb\n");
  } finally {
    store.close();
  }
});

Deno.test("just-bash copies, moves, removes, and goes on after an error", async () => {
  using t = fresh();
  const fs = createFs(t.site, "opfs");
  const run = shellOn(fs);
  assert.equal(await run("cat nope; echo next"), "next\ncat: nope: No such file or directory\n");
  assert.equal(await run("echo 1 > a; mv a b; cp b c; cat b c; rm b c"), "1\n1\n");
  const script =
    "mkdir -p a/b && echo héllo > a/b/f && cp -r a c && mv c/b/f c/g && rm -r a && cat c/* 2>&1 | grep llo";
  assert.equal(await run(script), "héllo\n");
  assert.equal(fs.readFileSync("/c/g", "utf8"), "héllo\n");
});

Deno.test("just-bash stores nothing in a device", async () => {
  using t = fresh();
  const fs = createFs(t.site, "opfs");
  const run = shellOn(fs);
  fs.writeFileSync("a", "text");
  const writes = [
    "echo 1 >",
    "echo 1 >>",
    "cat nope 2>",
    "cat nope &>",
    "cp a",
    "touch",
    "printf '' | tee",
    "cat",
    "cat <",
  ];
  for (const device of ["/dev/null", "dev/../dev/null", "/dev/zero"]) {
    for (const write of writes) assert.equal(await run(`${write} ${device}`), "", `${write} ${device}`);
  }
  assert.equal(await run("exec 3> /dev/null; echo 1 >&3; cp /dev/null a; wc -c < a"), "0\n");
  assert.match(await run("mv a /dev/null"), /not permitted/);
  assert.deepEqual(fs.readdirSync("/"), ["a"]);
});

Deno.test("just-bash makes and follows links, and runs what chmod has made executable", async () => {
  using t = fresh();
  const fs = createFs(t.site, "opfs");
  const run = shellOn(fs);
  assert.match(await run("mkdir d; echo 'echo ran' > d/run.sh; ./d/run.sh"), /Permission denied/);
  assert.equal(await run("chmod +x d/run.sh; ln -s run.sh d/go; ./d/go; readlink d/go"), "ran\nrun.sh\n");
  assert.equal(await run("cp -r d e; ln -s e f; test -L f && rm -r f; ls e"), "go\nrun.sh\n");
  assert.deepEqual([fs.readlinkSync("e/go"), fs.statSync("e/go").mode], ["run.sh", 0o100755]);
});
