// Other people's programs, at work on the mount.
// One Node: each test starts a mount.
import assert from "node:assert/strict";
import fs from "node:fs";
import { mounted } from "../support/mounts.js";
import { FUSE, testWith } from "../support/needs.js";
import { output, run } from "../support/processes.js";
import { PROJECT } from "../support/stores.js";

/** A test that runs a shell script in a sandbox of the mount. $SOURCE is a real tree, and $OUTSIDE a plain folder. */
function toolTest(needs, name, script, expected) {
  testWith([...FUSE, ...needs], name, async () => {
    await using m = await mounted();
    const env = { SOURCE: `${PROJECT}lib`, OUTSIDE: m.folder(), HOME: m.folder(), ROOT: m.at("persistent") };
    assert.match(output("bash", ["-euo", "pipefail", "-c", `cd "$ROOT"\n${script}`], { env }), expected);
  });
}

toolTest(
  ["git"],
  "git clones, commits, collects and checks on the mount",
  `
  git() { command git -c user.name=Test -c user.email=test@example.com -c init.defaultBranch=main "$@"; }
  cp -r "$SOURCE" "$OUTSIDE/repo"; (cd "$OUTSIDE/repo"; git init -q; git add .; git commit -qm first)
  git clone -q "$OUTSIDE/repo" clone; cd clone
  echo more >> store/mod.ts; git commit -qam second; git gc -q --aggressive; git fsck --strict --full
  echo "changed: $(git status --porcelain | wc -l), commits: $(git rev-list --count HEAD)"`,
  /changed: 0, commits: 2/,
);

toolTest(
  ["rsync"],
  "rsync -a copies a tree, and nothing the second time",
  `
  rsync -a "$SOURCE/" copy; diff -r "$SOURCE" copy; rsync -a --stats "$SOURCE/" copy`,
  /regular files transferred: 0\n/,
);

toolTest(
  ["tar"],
  "tar extracts a tree with its times",
  `
  tar -C "$SOURCE" -c --mtime=@1000000000 . | tar -x; diff -r "$SOURCE" .; stat -c %Y store/mod.ts store`,
  /^(1000000000\n){2}$/,
);

toolTest(
  ["diff"],
  "cp -r makes an equal tree, and touch -d and cp -p keep times",
  `
  cp -r "$SOURCE" copy; diff -r "$SOURCE" copy; rm -r copy
  touch -d @1234567890.25 a; cp -p a b; stat -c %.2Y b; ls`,
  /^1234567890.25\na\nb\n$/,
);

toolTest(
  ["sqlite3"],
  "sqlite3 works in WAL mode, from two processes at once",
  `
  sqlite3 t.db 'PRAGMA journal_mode = WAL; CREATE TABLE t (x)'
  insert() { for i in $(seq 100); do echo 'INSERT INTO t VALUES (randomblob(3000));'; done | sqlite3 -bail -cmd '.timeout 30000' t.db; }
  insert & insert; wait $!; sqlite3 t.db 'PRAGMA integrity_check; SELECT count(*) FROM t'`,
  /^wal\nok\n200\n$/,
);

toolTest(
  ["sed"],
  "sed -i saves by renaming",
  `echo before > f; sed -i s/before/after/ f; cat f; ls -A`,
  /^after\nf\n$/,
);

toolTest(
  ["fio"],
  "fio verifies random writes, plain and mapped",
  `
  for engine in psync mmap; do
    fio --name=$engine --ioengine=$engine --rw=randwrite --bsrange=4k-128k --size=16m --verify=crc32c --verify_fatal=1 \\
      --verify_state_save=0 | grep -o 'err= *[0-9]*'
  done`,
  /^(err= 0\n){2}$/,
);

testWith([...FUSE, "gio"], "moving a file to the trash either keeps it restorable or leaves it alone", async () => {
  await using m = await mounted();
  const path = m.at("persistent", "precious.txt");
  fs.writeFileSync(path, "precious");
  const { status } = run("gio", ["trash", path], {
    env: { HOME: m.folder(), XDG_DATA_HOME: m.folder("data"), GIO_USE_VFS: "local" },
  });
  assert.notEqual(status, 0, "there is no place for a trash folder, so this must be refused");
  assert.equal(fs.readFileSync(path, "utf8"), "precious");
});
