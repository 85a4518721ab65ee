// POSIX behaviour, as checks on an empty directory. They run on a plain one too, which proves the checks.
import assert from "node:assert/strict";
import fs from "node:fs";
import { assertBytes, pattern } from "../files.js";
import { output } from "../processes.js";

const text = (path) => fs.readFileSync(path, "utf8");
export const fails = (code, action) => assert.throws(action, { code });

/** Runs Python in a directory, for the system calls that JavaScript lacks. `errno_of(f)` names the error that f raises. */
export const python = (directory, source) =>
  output("python3", [
    "-c",
    `import ctypes, errno, fcntl, mmap, os
def errno_of(action):
    try: action()
    except OSError as error: return errno.errorcode[error.errno]
def renameat2(old, new, flags):
    if ctypes.CDLL(None, use_errno=True).renameat2(-100, old, -100, new, flags): raise OSError(ctypes.get_errno(), "")
${source}`,
  ], { cwd: directory }).trim();

function withFile(path, flags, action, mode) {
  const descriptor = fs.openSync(path, flags, mode);
  try {
    action(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

export const POSIX = {
  "writes land at any offset, and a gap reads as zeros"(d) {
    withFile(`${d}/f`, "w+", (fd) => {
      fs.writeSync(fd, "0123456789");
      fs.writeSync(fd, Buffer.from("ab"), 0, 2, 3);
      fs.writeSync(fd, Buffer.from("z"), 0, 1, 12);
      assert.equal(fs.fstatSync(fd).size, 13);
    });
    assert.equal(text(`${d}/f`), "012ab56789\0\0z");
  },
  "several megabytes come back whole"(d) {
    fs.writeFileSync(`${d}/f`, pattern(9_000_001));
    assertBytes(fs.readFileSync(`${d}/f`), pattern(9_000_001));
  },
  "two appenders lose nothing"(d) {
    withFile(
      `${d}/f`,
      "a",
      (a) => withFile(`${d}/f`, "a", (b) => [a, b, a, b].forEach((fd, i) => fs.writeSync(fd, `${i}`))),
    );
    assert.equal(text(`${d}/f`), "0123");
  },
  "truncation shortens, lengthens and empties"(d) {
    fs.writeFileSync(`${d}/f`, "0123456789");
    fs.truncateSync(`${d}/f`, 3);
    fs.truncateSync(`${d}/f`, 5);
    assert.equal(text(`${d}/f`), "012\0\0");
    fs.writeFileSync(`${d}/f`, "x");
    assert.equal(text(`${d}/f`), "x");
  },
  "a sparse file passes 4 GiB"(d) {
    withFile(`${d}/f`, "w+", (fd) => {
      fs.writeSync(fd, Buffer.from("!"), 0, 1, 5 * 2 ** 30);
      const bytes = Buffer.alloc(4, 9);
      assert.equal(fs.readSync(fd, bytes, 0, 4, 5 * 2 ** 30 - 2), 3);
      assert.equal(bytes.toString("latin1", 0, 3), "\0\0!");
    });
  },
  "errors have their usual numbers"(d) {
    fs.mkdirSync(`${d}/dir/sub`, { recursive: true });
    fs.writeFileSync(`${d}/f`, "");
    fails("ENOENT", () => fs.statSync(`${d}/nope`));
    fails("EEXIST", () => fs.openSync(`${d}/f`, "wx"));
    fails("EEXIST", () => fs.mkdirSync(`${d}/dir`));
    fails("ENOTEMPTY", () => fs.rmdirSync(`${d}/dir`));
    fails("EISDIR", () => fs.writeFileSync(`${d}/dir`, ""));
    assert.equal(
      python(
        d,
        `os.mkdir("e"); print(*map(errno_of, [lambda: os.rmdir("f"), lambda: os.rename("dir", "dir/sub/x"),
        lambda: os.rename("e", "dir"), lambda: os.rename("f", "e"), lambda: os.mkdir("x" * 256)]))`,
      ),
      "ENOTDIR EINVAL ENOTEMPTY EISDIR ENAMETOOLONG",
    );
  },
  "rename replaces atomically, and keeps the inode number"(d) {
    fs.writeFileSync(`${d}/a`, "new");
    fs.writeFileSync(`${d}/b`, "old");
    const { ino } = fs.statSync(`${d}/a`);
    withFile(`${d}/b`, "r", (old) => {
      fs.renameSync(`${d}/a`, `${d}/b`);
      assert.equal(text(old), "old");
    });
    assert.deepEqual([fs.readdirSync(d), text(`${d}/b`), fs.statSync(`${d}/b`).ino], [["b"], "new", ino]);
  },
  "RENAME_NOREPLACE refuses an existing target only"(d) {
    for (const name of ["a", "b"]) fs.writeFileSync(`${d}/${name}`, name);
    assert.equal(
      python(d, `print(errno_of(lambda: renameat2(b"a", b"b", 1)), errno_of(lambda: renameat2(b"a", b"c", 1)))`),
      "EEXIST None",
    );
    assert.deepEqual([text(`${d}/b`), text(`${d}/c`)], ["b", "a"]);
  },
  "an editor saves by renaming a file that is still open over the target"(d) {
    fs.writeFileSync(`${d}/doc`, "old");
    withFile(`${d}/doc.tmp`, "w", (fd) => {
      fs.writeSync(fd, "new");
      fs.renameSync(`${d}/doc.tmp`, `${d}/doc`);
      fs.writeSync(fd, "er");
      fs.fsyncSync(fd);
    });
    assert.deepEqual([fs.readdirSync(d), text(`${d}/doc`)], [["doc"], "newer"]);
  },
  "an unlinked file stays usable, and its directory can go"(d) {
    fs.mkdirSync(`${d}/dir`);
    withFile(`${d}/dir/f`, "w+", (fd) => {
      fs.writeSync(fd, "before");
      fs.unlinkSync(`${d}/dir/f`);
      fs.rmdirSync(`${d}/dir`);
      fs.writeSync(fd, " and after");
      const bytes = Buffer.alloc(16);
      fs.readSync(fd, bytes, 0, 16, 0);
      assert.deepEqual([bytes.toString(), fs.fstatSync(fd).nlink], ["before and after", 0]);
    });
  },
  "a file created with mode 0444 takes writes through that descriptor"(d) {
    withFile(`${d}/f`, "wx", (fd) => fs.writeSync(fd, "pack"), 0o444);
    assert.equal(text(`${d}/f`), "pack");
  },
  "times keep their nanoseconds, before 1970 too, and after buffered writes"(d) {
    const script = `for ns in (1234567890123456789, -1500000001):
    fd = os.open("f", os.O_WRONLY | os.O_CREAT); os.write(fd, b"x"); os.utime(fd, ns=(ns, ns)); os.close(fd)
    print(os.stat("f").st_mtime_ns)`;
    assert.equal(python(d, script), "1234567890123456789\n-1500000001");
  },
  "two writes within a second have distinct times"(d) {
    const script = `import time
def write(): open("f", "a").write("x"); return os.stat("f").st_mtime_ns
first = write(); time.sleep(0.02); print(write() > first)`;
    assert.equal(python(d, script), "True");
  },
  "a shared writable mapping reaches the file, even after its descriptor closes"(d) {
    fs.writeFileSync(`${d}/f`, "................");
    python(
      d,
      `f = open("f", "r+b"); m = mmap.mmap(f.fileno(), 0); f.close(); m[2:8] = b"mapped"; m.flush(); m.close()`,
    );
    assert.equal(text(`${d}/f`), "..mapped........");
  },
  "advisory locks exclude each other"(d) {
    const script = `a, b = open("f", "w"), open("f", "w"); fcntl.flock(a, fcntl.LOCK_EX)
print(errno_of(lambda: fcntl.flock(b, fcntl.LOCK_EX | fcntl.LOCK_NB)))`;
    assert.equal(python(d, script), "EAGAIN");
  },
  "fallocate lengthens and never shortens"(d) {
    const script =
      `fd = os.open("f", os.O_RDWR | os.O_CREAT); os.posix_fallocate(fd, 0, 9000); os.posix_fallocate(fd, 0, 5)`;
    python(d, script);
    assert.equal(fs.statSync(`${d}/f`).size, 9000);
  },
  "deleting 3,000 files while listing them skips none"(d) {
    const script = `for i in range(3000): open(f"file-{i}", "w").close()
print(sum(1 for entry in os.scandir(".") if not os.unlink(entry.name)), os.listdir("."))`;
    assert.equal(python(d, script), "3000 []");
  },
  "awkward names come back as they went in"(d) {
    const names = ["a b", "50%", "#", "-rf", "日本語", "😀", "e\u0301", "__proto__", "\ufeffbom", "x".repeat(255)];
    for (const name of names) fs.writeFileSync(`${d}/${name}`, name);
    assert.equal(
      python(d, `print(all(open(n, encoding="utf-8").read() == n for n in os.listdir(".")), len(os.listdir(".")))`),
      "True 10",
    );
  },
};

/** Where the mount differs on purpose: a Python expression, then its value on a plain directory and on the mount. */
export const DIFFERENCES = {
  "symbolic links": [`errno_of(lambda: os.symlink("f", "l"))`, "None", "EPERM"],
  "hard links": [`errno_of(lambda: os.link("f", "l"))`, "None", "EPERM"],
  "pipes and devices": [`errno_of(lambda: os.mkfifo("p"))`, "None", "EPERM"],
  "setuid": [`errno_of(lambda: os.chmod("f", 0o4755))`, "None", "EPERM"],
  "chmod": [`os.chmod("f", 0o700) or oct(os.stat("f").st_mode)`, "0o100700", "0o100644"],
  "RENAME_EXCHANGE": [`os.mkdir("g") or errno_of(lambda: renameat2(b"f", b"g", 2))`, "None", "EINVAL"],
  "names that are not UTF-8": [`errno_of(lambda: os.mkdir(b"\\xff"))`, "None", "EINVAL"],
  "backslashes in names": [`errno_of(lambda: os.mkdir("a\\\\b"))`, "None", "EINVAL"],
  "access times": [`os.utime("f", (1, 2)) or int(os.stat("f").st_atime)`, "1", "2"],
};
