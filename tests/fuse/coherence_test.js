// The mount agrees with the API, and with itself under every spelling of a name.
// One Node: each test starts a mount.
import assert from "node:assert/strict";
import fs from "node:fs";
import fc from "fast-check";
import { mounted } from "../support/mounts.js";
import { FUSE, testWith } from "../support/needs.js";
import { output, run, start } from "../support/processes.js";
import { holds } from "../support/properties.js";

const create = { create: true };

function writeThroughApi(directory, path, text) {
  const writer = directory.getFile(path, create).createWriter();
  writer.truncate(0);
  writer.write(new Blob([text]));
}

/** Answers one system call for each line of JSON. */
const CLIENT = `
import errno, fcntl, json, mmap, os, sys
def perform(call, path, text):
    if call == "read": return open(path).read()
    if call == "write": return open(path, "w").write(text) and None
    if call == "append": return open(path, "a").write(text) and None
    if call == "truncate": return os.truncate(path, 1)
    if call == "rename": return os.rename(path, text)
    if call == "unlink": return os.unlink(path)
    if call == "list": return sorted(name.lower() for name in os.listdir(os.path.dirname(path)))
    with open(path, "r+b") as file:
        if call == "map":
            with mmap.mmap(file.fileno(), 0) as mapping:
                mapping[0:1] = b"#"
                return mapping.flush()
        fcntl.flock(file, fcntl.LOCK_EX)
        with open(text) as other:
            fcntl.flock(other, fcntl.LOCK_EX | fcntl.LOCK_NB)
for line in sys.stdin:
    try: result = perform(*json.loads(line))
    except OSError as error: result = errno.errorcode[error.errno]
    print(json.dumps(result), flush=True)`;

function startClient() {
  const client = start("python3", ["-c", CLIENT]);
  async function call(...args) {
    client.child.stdin.write(`${JSON.stringify(args)}\n`);
    return JSON.parse(await client.line());
  }
  return { ...client, call };
}

const folderName = fc.constantFrom("aa", "bb");
const fileName = fc.constantFrom("xx", "yy");
const spelling = fc.constantFrom((name) => name, (name) => name, (name) => name.toUpperCase());
const STEPS = ["replace", "swap files", "swap folders", "move", "remove"];
const CALLS = ["read", "read", "write", "append", "truncate", "rename", "unlink", "list", "map", "lock"];
const step = fc.record({
  what: fc.constantFrom(...STEPS, ...CALLS),
  from: fc.tuple(folderName, fileName),
  to: fc.tuple(folderName, fileName),
  spellFolder: spelling,
  spellFile: spelling,
  client: fc.nat(1),
});

/** Makes a change through the API, and the same in the model, which is `{ folder: { file: text } }`. */
function changeThroughApi(top, model, { what, from: [folder, file], to: [toFolder, toFile] }, text) {
  const swap = (get, parent, a, b) => [[a, "tmp"], [b, a], ["tmp", b]].forEach(([x, y]) => get(x).moveTo(parent, y));
  const directory = top.getDirectory(folder);
  const files = model[folder];
  if (what === "replace") {
    writeThroughApi(top, "tmp", text);
    top.getFile("tmp").moveTo(directory, file);
    files[file] = text;
  } else if (what === "swap folders") {
    swap((name) => top.getDirectory(name), top, "aa", "bb");
    [model.aa, model.bb] = [model.bb, model.aa];
  } else if (what === "swap files" && files.xx && files.yy) {
    swap((name) => directory.getFile(name), directory, "xx", "yy");
    [files.xx, files.yy] = [files.yy, files.xx];
  } else if (what === "move" && files[file] && `${folder}/${file}` !== `${toFolder}/${toFile}`) {
    directory.getFile(file).moveTo(top.getDirectory(toFolder), toFile);
    model[toFolder][toFile] = files[file];
    delete files[file];
  } else if (what === "remove" && files[file]) {
    directory.getFile(file).remove();
    delete files[file];
  }
}

/** What a system call should answer. It changes the model as the call does. */
function expectedOf(model, { what, from: [folder, file], to: [toFolder, toFile] }, text) {
  const files = model[folder];
  const old = files[file];
  if (what === "list") return Object.keys(files).sort();
  if (old === undefined && what !== "write" && what !== "append") return "ENOENT";
  if (what === "read") return old;
  if (what === "lock") return "EAGAIN";
  delete files[file];
  const changed = { write: text, append: (old ?? "") + text, truncate: old?.[0], map: `#${old?.slice(1)}` }[what];
  if (changed) files[file] = changed;
  if (what === "rename") model[toFolder][toFile] = old;
  return null;
}

testWith(
  [...FUSE, "python3"],
  "system calls from two processes, in any spelling, agree with changes through the API",
  async () => {
    await using m = await mounted();
    await using one = startClient();
    await using two = startClient();
    const { root } = m.site.requestFileSystemSync(0);
    let runs = 0;
    await holds(40, fc.array(step, { minLength: 40, maxLength: 60 }), async (steps) => {
      const top = root.getDirectory(`${runs++}`, create);
      const model = { aa: {}, bb: {} };
      for (const folder of Object.keys(model)) top.getDirectory(folder, create);
      for (const [index, step] of steps.entries()) {
        const text = `<${index}>`;
        if (STEPS.includes(step.what)) {
          changeThroughApi(top, model, step, text);
          continue;
        }
        const spelled = ([folder, file]) => m.at("temporary", top.name, step.spellFolder(folder), step.spellFile(file));
        const argument = { rename: spelled(step.to), lock: m.at("temporary", top.name, ...step.from) }[step.what] ??
          text;
        const answer = await [one, two][step.client].call(step.what, spelled(step.from), argument);
        assert.deepEqual(answer, expectedOf(model, step, text), `step ${index}: ${step.what} ${spelled(step.from)}`);
      }
      for (const [folder, files] of Object.entries(model)) {
        const entries = top.getDirectory(folder).createReader().readEntries();
        const stored = await Promise.all(
          entries.map(async (entry) => [entry.name.toLowerCase(), await entry.file().text()]),
        );
        assert.deepEqual(Object.fromEntries(stored), files);
      }
    });
  },
);

testWith(FUSE, "a file that the API keeps replacing is read at once, every time", async () => {
  await using m = await mounted();
  const { root } = m.site.requestFileSystemSync(0);
  for (let round = 0; round < 30; round++) {
    writeThroughApi(root, "tmp", `version ${round}`);
    root.getFile("tmp").moveTo(root, "cfg");
    assert.equal(output("cat", [m.at("temporary", "cfg")]), `version ${round}`);
  }
});

testWith(FUSE, "a shell goes on working in a directory that the API has moved", async () => {
  await using m = await mounted();
  const { root } = m.site.requestFileSystemSync(0);
  const directory = root.getDirectory("before", create);
  writeThroughApi(directory, "seen", "1");
  writeThroughApi(directory, "unseen", "2");
  const script =
    "cat seen; echo; read _; cat seen unseen seen; echo 3 > new; mv new newer; rm seen; echo $(cat newer; ls)";
  await using shell = start("sh", ["-ec", script], { cwd: m.at("temporary", "before") });
  assert.equal(await shell.line(), "1");
  directory.moveTo(root, "after");
  shell.child.stdin.end("\n");
  assert.equal(await shell.line(), "1213 newer unseen");
});

testWith([...FUSE, "flock"], "two spellings have one lock, and a rename can still change the case", async () => {
  await using m = await mounted();
  const cwd = m.at("temporary");
  assert.equal(run("flock", ["Lock", "flock", "-n", "lock", "true"], { cwd }).status, 1);
  fs.renameSync(`${cwd}/Lock`, `${cwd}/lock`);
  assert.deepEqual(fs.readdirSync(cwd), ["lock"]);
});

testWith([...FUSE, "sqlite3"], "two SQLite programs on two spellings of one database lose no update", async () => {
  await using m = await mounted();
  const cwd = m.at("temporary");
  output("sqlite3", ["Two.db", "CREATE TABLE t (n); INSERT INTO t VALUES (0)"], { cwd });
  const writers = ["Two.db", "two.db"].map((name) =>
    start("sqlite3", ["-bail", "-cmd", ".timeout 60000", name], { cwd })
  );
  for (const { child } of writers) child.stdin.end("BEGIN IMMEDIATE; UPDATE t SET n = n + 1; COMMIT;\n".repeat(200));
  assert.deepEqual(await Promise.all(writers.map(({ ended }) => ended)), [0, 0]);
  assert.equal(output("sqlite3", ["TWO.db", "SELECT n FROM t"], { cwd }), "400\n");
});

testWith([...FUSE, "python3"], "a mapping under one spelling does not undo a write under another", async () => {
  await using m = await mounted();
  fs.writeFileSync(m.at("temporary", "Mm"), "..");
  const script = `
import mmap, os
mapping = mmap.mmap(os.open("Mm", os.O_RDWR), 0)
mapping[0:1] = b"a"
other = os.open("mm", os.O_RDWR)
os.pwrite(other, b"b", 1)
os.fsync(other)
mapping[0:1] = b"c"
mapping.flush()`;
  output("python3", ["-c", script], { cwd: m.at("temporary") });
  assert.equal(await m.site.requestFileSystemSync(0).root.getFile("mm").file().text(), "cb");
});

testWith(FUSE, "looking up a name that is too long says so", async () => {
  await using m = await mounted();
  assert.match(run("stat", [m.at("opfs", "n".repeat(256))]).stderr, /File name too long/);
});
