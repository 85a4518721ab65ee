// The objects of a view, on every runtime.
import assert from "node:assert/strict";
import { once } from "node:events";
import { promisify } from "node:util";
import { createFs } from "../../../lib/fs/mod.ts";
import { fresh } from "../../support/stores.js";

function testView(name, fn) {
  Deno.test(name, async () => {
    using t = fresh({ quota: 1_000_000 });
    const fs = createFs(t.site, "opfs");
    fs.writeFileSync("/file", "one\ntwo\n");
    await fn(fs, t);
  });
}

async function collect(items) {
  const all = [];
  for await (const item of items) all.push(item);
  return all;
}

const close = (stream) => new Promise((resolve) => stream.close(resolve));

testView("a callback comes after the ticks that were queued with its call", async (fs) => {
  const handle = await fs.promises.open("/file", "r+");
  const stream = handle.createWriteStream();
  await new Promise((resolve) => stream.write("opened", resolve));
  const calls = {
    success: (done) => fs.stat("/file", done),
    failure: (done) => fs.stat("/missing", done),
    exists: (done) => fs.exists("/file", done),
    glob: (done) => fs.glob("*", done),
    handle: (done) => stream.write("more", done),
  };
  for (const [name, call] of Object.entries(calls)) {
    let hasTicked = false;
    const sawTick = new Promise((resolve) => call(() => resolve(hasTicked)));
    process.nextTick(() => process.nextTick(() => hasTicked = true));
    assert.ok(await sawTick, name);
  }
  await close(stream);
});

testView("close calls back on a stream that has ended, or does not close by itself", async (fs) => {
  for (const autoClose of [true, false]) {
    const reader = fs.createReadStream("/file", { autoClose, fd: null }).resume();
    await once(reader, autoClose ? "close" : "end");
    await close(reader);
    const writer = fs.createWriteStream("/new", { autoClose, fd: null }).end("x");
    if (autoClose) await once(writer, "close");
    await close(writer);
    assert.deepEqual([reader.fd, writer.fd, reader.closed, writer.closed], [null, null, true, true]);
  }
});

testView("a stream and its FileHandle close each other", async (fs) => {
  const first = await fs.promises.open("/file");
  await once(fs.createReadStream(null, { fd: first }).resume(), "close");
  assert.equal(first.fd, -1);
  await first.close();
  await assert.rejects(first.stat(), { code: "EBADF", syscall: "fstat" });
  const second = await fs.promises.open("/file", "w");
  const stream = second.createWriteStream();
  stream.write("kept");
  await second.close();
  assert.equal(stream.destroyed, true);
  assert.equal(fs.readFileSync("/file", "utf8"), "kept");
});

testView("a stream reports an aborted signal by an event", async (fs) => {
  for (const Stream of [fs.ReadStream, fs.WriteStream]) {
    const stream = new Stream("/file", { signal: AbortSignal.abort() });
    assert.equal((await once(stream, "error"))[0].name, "AbortError");
  }
});

testView("a stream's bad bounds are refused at once", (fs) => {
  for (const bounds of [{ start: NaN }, { end: NaN }, { start: -1 }, { start: 1.5 }, { start: 3, end: 2 }]) {
    assert.throws(() => fs.createReadStream("/file", bounds), { code: "ERR_OUT_OF_RANGE" });
  }
  assert.throws(() => fs.createWriteStream("/file", { start: "1" }), { code: "ERR_INVALID_ARG_TYPE" });
});

testView("a chunk keeps no more memory than its own", async (fs) => {
  const stream = fs.createReadStream("/file");
  const [[chunk]] = await Promise.all([once(stream, "data"), once(stream, "close")]);
  assert.deepEqual([`${chunk}`, chunk.buffer.byteLength], ["one\ntwo\n", 8]);
  await using handle = await fs.promises.open("/file");
  const [bytes] = await collect(handle.readableWebStream());
  assert.deepEqual([bytes.length, bytes.buffer.byteLength], [8, 8]);
});

testView("a write stream past the quota fails, and does not finish", async (fs) => {
  const stream = fs.createWriteStream("/big").end(Buffer.alloc(2_000_000));
  await assert.rejects(once(stream, "finish"), { code: "EDQUOT" });
});

testView("a FileHandle gives lines, and one web stream", async (fs) => {
  assert.deepEqual(await collect((await fs.promises.open("/file")).readLines()), ["one", "two"]);
  const handle = await fs.promises.open("/file");
  const reader = handle.readableWebStream().getReader({ mode: "byob" });
  assert.throws(() => handle.readableWebStream(), { code: "ERR_INVALID_STATE" });
  assert.equal(`${Buffer.from((await reader.read(new Uint8Array(3))).value)}`, "one");
  await handle.close();
  assert.equal((await reader.read(new Uint8Array(3))).done, true);
});

testView("a Dir refuses synchronous calls during a read, and all calls once closed", async (fs) => {
  const dir = await fs.promises.opendir("/");
  assert.ok(dir instanceof fs.Dir);
  const reading = dir.read();
  assert.throws(() => dir.closeSync(), { code: "ERR_DIR_CONCURRENT_OPERATION" });
  assert.equal((await reading).name, "file");
  assert.deepEqual(await collect(dir), []);
  await assert.rejects(dir.read(), { code: "ERR_DIR_CLOSED" });
});

testView("glob has three forms, stays in the view, and ends at a circle of links", async (fs) => {
  fs.mkdirSync("/src/lib", { recursive: true });
  for (const name of ["/src/a.js", "/src/.b.js", "/src/lib/c.js"]) fs.writeFileSync(name, "");
  fs.symlinkSync("/src", "/src/lib/up");
  const expected = ["src/a.js", "src/lib/c.js"];
  assert.deepEqual(fs.globSync("**/*.js", { followSymlinks: true }).sort(), expected);
  assert.deepEqual((await promisify(fs.glob)("**/*.js")).sort(), expected);
  assert.deepEqual(await collect(fs.promises.glob("**/*.js", { cwd: "src", exclude: ["lib"] })), ["a.js"]);
  assert.deepEqual(fs.globSync(["../../*", "/s*"]).sort(), ["../../file", "../../src", "/src"]);
  assert.throws(() => fs.globSync([1]), { code: "ERR_INVALID_ARG_TYPE" });
});

testView("watch passes over what it is told to ignore, and a signal ends it", async (fs) => {
  const controller = new AbortController();
  const events = fs.promises.watch("/", {
    ignore: ["*.log", /^tmp/, (name) => name === "x"],
    signal: controller.signal,
  });
  const first = events.next();
  await new Promise((resolve) => setTimeout(resolve));
  for (const name of ["a.log", "tmp1", "x", "seen"]) fs.mkdirSync(name);
  assert.deepEqual({ ...(await first).value }, { eventType: "rename", filename: "seen" });
  controller.abort();
  await assert.rejects(collect(events), { name: "AbortError" });
  assert.throws(() => fs.watch("/missing"), { code: "ENOENT", syscall: "watch" });
});

testView("watchFile reports a file that is missing, comes, grows and goes", async (fs) => {
  const changes = [() => fs.writeFileSync("/new", "a"), () => fs.appendFileSync("/new", "b"), () => fs.rmSync("/new")];
  const sizes = [];
  const watcher = fs.watchFile("/new", { interval: 1 }, (current, previous) => {
    sizes.push([previous.size, current.size]);
    (changes.shift() ?? (() => fs.unwatchFile("new")))();
  });
  await once(watcher, "stop");
  assert.deepEqual(sizes, [[0, 0], [0, 1], [1, 2], [2, 0]]);
});

testView("openAsBlob gives a file's bytes, with the type that is asked for", async (fs) => {
  fs.symlinkSync("file", "/link.html");
  const blob = await fs.openAsBlob("/link.html");
  assert.deepEqual([await blob.text(), blob.type], ["one\ntwo\n", ""]);
  assert.equal(fs.openAsBlobSync("/file", { type: "text/plain" }).type, "text/plain");
  await assert.rejects(fs.openAsBlob("/missing"), { code: "ENOENT" });
  await assert.rejects(fs.openAsBlob("/"), { code: "EISDIR" });
});

testView("a Utf8Stream gathers, drops past its limit, and reopens", async (fs) => {
  const stream = new fs.Utf8Stream({ dest: "/logs/a", mkdir: true, minLength: 5, maxLength: 8 });
  const dropped = [];
  stream.on("drop", (text) => dropped.push(text));
  stream.write("abc");
  stream.write("far too long");
  await once(stream, "ready");
  assert.deepEqual([fs.readFileSync("/logs/a", "utf8"), dropped], ["", ["far too long"]]);
  stream.write("é");
  await once(stream, "drain");
  stream.reopen("/logs/b");
  stream.write("z");
  stream.end();
  await once(stream, "close");
  assert.deepEqual(["a", "b"].map((name) => fs.readFileSync(`/logs/${name}`, "utf8")), ["abcé", "z"]);
  assert.throws(() => stream.write("late"), { code: "ERR_INVALID_STATE" });
});

testView("writeFile of chunks heeds a signal, even if no chunk comes", async (fs) => {
  const controller = new AbortController();
  const chunks = { [Symbol.iterator]: () => (controller.abort(), [].values()) };
  await assert.rejects(fs.promises.writeFile("/new", chunks, { signal: controller.signal }), { name: "AbortError" });
});

testView("an error's text has its code", (fs) => {
  assert.throws(() => fs.opendir("/"), /^TypeError \[ERR_INVALID_ARG_TYPE\]: The "callback" argument/);
});
