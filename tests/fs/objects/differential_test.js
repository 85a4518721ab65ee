// Random uses of streams, FileHandles, Dirs and globs, on a view and on a real folder: results, errors and events.
import assert from "node:assert/strict";
import realFs from "node:fs";
import { relative } from "node:path";
import fc from "fast-check";
import { createFs } from "../../../lib/fs/mod.ts";
import { openStore } from "../../../mod.ts";
import { testOnlyIf } from "../../support/needs.js";
import { holds } from "../../support/properties.js";
import { ORIGIN, scratch } from "../../support/stores.js";

const isJudge = !process.versions.deno && parseInt(process.versions.node) >= 26 && process.platform === "linux";
const TEXT = "one\ntwo é\r\nthree 😀\nfour";
const STREAM_EVENTS = ["open", "ready", "end", "finish", "error", "close"];

const oneOf = fc.constantFrom;
const some = (fields) => fc.record(fields, { requiredKeys: [] });
const stepsOf = (actions) =>
  fc.array(fc.record({ name: oneOf(...Object.keys(actions)), n: fc.nat(30), on: fc.boolean() }), { maxLength: 7 });
const failure = (error) => `${error.name} ${error.code}`;
const turn = () => new Promise((resolve) => setImmediate(resolve));

function fill(fs, root) {
  fs.mkdirSync(`${root}/dir/sub/deep`, { recursive: true });
  fs.mkdirSync(`${root}/.hidden`);
  for (const name of ["file", "dir/a.js", "dir/.b.js", "dir/sub/a.js", "dir/sub/deep/c.txt", ".hidden/a.js"]) {
    fs.writeFileSync(`${root}/${name}`, TEXT);
  }
}

/** Runs `play` with each input on both sides, and compares what it has logged and the files that it has left. */
function compare(name, runs, inputs, play) {
  testOnlyIf(isJudge, "Node 26 on Linux is the judge", name, async () => {
    using store = openStore(":memory:");
    const view = createFs(store.origin(ORIGIN), "opfs");
    async function logOf(fs, root, input) {
      const log = [];
      fill(fs, root);
      await play(fs, root, input, log).catch((error) => log.push(failure(error)));
      const files = ["file", "new"].map((name) => `${root}/${name}`).filter(fs.existsSync);
      return { log, files: files.map((path) => fs.readFileSync(path, "latin1")) };
    }
    await holds(runs, inputs, async (input) => {
      using folder = scratch();
      assert.deepEqual(await logOf(view, view.mkdtempSync("/"), input), await logOf(realFs, folder(), input));
    });
  });
}

/** The same functions, and a way to wait until none of them is at work. */
function watched(fs) {
  let pending = 0;
  let quiet = 0;
  const counted = (name) => (...args) => {
    const callback = args.pop();
    fs[name](...args, (...results) => (pending--, callback(...results)));
    pending++;
    quiet = 0;
  };
  const names = ["open", "close", "read", "write", "writev", "fsync"];
  async function settle() {
    for (quiet = 0; quiet < 4; quiet = pending > 0 ? 0 : quiet + 1) await turn();
  }
  return { functions: Object.fromEntries(names.map((name) => [name, counted(name)])), settle };
}

const STREAM_ACTIONS = {
  wait: ({ settle }) => settle(),
  destroy: ({ stream }, { on }) => void stream.destroy(on ? new Error("stop") : undefined),
  close: ({ stream, log }) => stream.close((error) => log.push(`closed ${error?.code}`)),
  abort: ({ controller }) => controller.abort(),
};
const READ_ACTIONS = {
  ...STREAM_ACTIONS,
  flow: ({ stream, log, settle }) => (stream.on("data", (chunk) => log.push(chunk)), settle()),
  read: ({ stream, log, settle }, { n }) => (log.push(stream.read(n)), settle()),
};
const WRITE_ACTIONS = {
  ...STREAM_ACTIONS,
  write: ({ stream, log }, { n }) =>
    log.push(stream.write("ab".repeat(n), (error) => log.push(`wrote ${error?.code}`))),
  cork: ({ stream }, { on }) => (on ? stream.cork() : stream.uncork()),
  end: ({ stream, log }, { on }) => void stream.end(on ? "cd" : undefined, (error) => log.push(`ended ${error?.code}`)),
};

function streamInputs(actions, options) {
  const common = { start: oneOf(0, 2, 5, 40, 1, 3, -1, NaN), autoClose: fc.boolean(), emitClose: fc.boolean() };
  return fc.record({
    name: oneOf("file", "file", "file", "new", "dir", "no/file"),
    options: some({ ...common, highWaterMark: oneOf(1, 7, 100), encoding: oneOf("utf8", "hex"), ...options }),
    hasDescriptor: fc.boolean(),
    steps: stepsOf(actions),
  });
}

const playStream = (create, actions) => async (fs, root, { name, options, hasDescriptor, steps }, log) => {
  const { functions, settle } = watched(fs);
  const controller = new AbortController();
  const fd = hasDescriptor ? fs.openSync(`${root}/${name}`, options.flags ?? "r+") : null;
  const stream = fs[create](`${root}/${name}`, { ...options, fd, fs: functions, signal: controller.signal });
  for (const event of STREAM_EVENTS) stream.on(event, (error) => log.push(event === "error" ? failure(error) : event));
  try {
    for (const step of steps) {
      const waiting = actions[step.name]({ stream, log, settle, controller }, step);
      if (waiting instanceof Promise) await waiting;
    }
  } catch (error) {
    // The earlier steps' callbacks have yet to come.
    log.push(failure(error));
  }
  await settle();
  log.push([stream.bytesRead, stream.bytesWritten, stream.pending, stream.destroyed, stream.closed]);
  stream.destroy();
  await settle();
};

compare(
  "a ReadStream behaves as Node's",
  300,
  streamInputs(READ_ACTIONS, { end: oneOf(0, 4, 9, 100, Infinity, "4"), flags: oneOf("r", "r+", "a+", "a") }),
  playStream("createReadStream", READ_ACTIONS),
);

compare(
  "a WriteStream behaves as Node's",
  300,
  streamInputs(WRITE_ACTIONS, { flush: fc.boolean(), flags: oneOf("w", "r+", "a", "wx", "r") }),
  playStream("createWriteStream", WRITE_ACTIONS),
);

async function collect(items) {
  const all = [];
  for await (const item of items) all.push(item);
  return all;
}

/** The events of a stream, up to its last. */
function eventsOf(stream) {
  const events = [];
  for (const name of STREAM_EVENTS) stream.on(name, (error) => events.push(error ? failure(error) : name));
  return new Promise((resolve) => stream.on("close", () => resolve(events)));
}

const HANDLE_ACTIONS = {
  read: (handle, { n, on }) => handle.read(Buffer.alloc(8), 1, n % 9, on ? n : null),
  readWithOptions: (handle, { n, on }) => handle.read({ buffer: Buffer.alloc(n), position: on ? 3 : -1 }),
  readv: (handle, { n, on }) => handle.readv([Buffer.alloc(2), Buffer.alloc(n)], on ? n : undefined),
  readFile: (handle, { on }) => handle.readFile(on ? "latin1" : undefined),
  write: (handle, { n, on }) => handle.write(on ? "text" : Buffer.alloc(5, "x"), n),
  writev: (handle, { n, on }) => handle.writev([Buffer.from("a"), Buffer.from("bc")], on ? n : undefined),
  writeFile: (handle, { on }) => handle.writeFile(on ? "whole" : ["in ", Buffer.from("chunks")]),
  writeNumber: (handle, { n, on }) => handle.appendFile(on ? n : [n]),
  writeAborted: (handle) => handle.writeFile("never", { signal: AbortSignal.abort() }),
  truncate: (handle, { n }) => handle.truncate(n - 2),
  stat: async (handle, { on }) => (await handle.stat({ bigint: on })).size,
  sync: (handle, { on }) => (on ? handle.sync() : handle.datasync()),
  close: (handle, { on }) => (on ? handle.close() : handle[Symbol.asyncDispose]()),
  closeWhileBusy: async (handle) =>
    [await Promise.allSettled([handle.sync(), handle.close(), handle.sync()])]
      .flat().map(({ status }) => status),
  readStream: (handle, { n, on }) => eventsOf(handle.createReadStream(on ? { start: n } : {}).resume()),
  writeStream: (handle, { n, on }) => eventsOf(handle.createWriteStream(on ? { start: n } : {}).end("streamed")),
};
const READING_ACTIONS = {
  read: HANDLE_ACTIONS.read,
  close: HANDLE_ACTIONS.close,
  readLines: (handle) => collect(handle.readLines()).finally(handle.close),
  webStream: async (handle, { on }) => Buffer.concat(await collect(handle.readableWebStream({ autoClose: on }))),
};

const playHandle = (actions) => async (fs, root, { flags, steps }, log) => {
  const handle = await fs.promises.open(`${root}/file`, flags);
  handle.on("close", () => log.push("close"));
  for (const step of steps) {
    log.push(await Promise.try(actions[step.name], handle, step).catch(failure));
    log.push(handle.fd === -1);
  }
  await handle.close();
};

compare(
  "a FileHandle behaves as Node's",
  300,
  fc.record({ flags: oneOf("r", "r+", "w", "w+", "a", "a+"), steps: stepsOf(HANDLE_ACTIONS) }),
  playHandle(HANDLE_ACTIONS),
);

compare(
  "a FileHandle gives lines and web streams as Node's does",
  60,
  fc.record({ flags: oneOf("r", "w+"), steps: stepsOf(READING_ACTIONS) }),
  playHandle(READING_ACTIONS),
);

// A real folder's entries come in any order, so only their presence is compared.
const DIR_ACTIONS = {
  read: async (dir) => !!(await dir.read()),
  readSync: (dir) => !!dir.readSync(),
  readWithCallback: (dir) => new Promise((resolve) => dir.read((error, entry) => resolve([error, !!entry]))),
  readWithNumber: (dir, { n }) => dir.read(n),
  close: (dir) => dir.close(),
  closeSync: (dir) => dir.closeSync(),
  closeWithCallback: (dir) => new Promise((resolve) => dir.close((error) => resolve(error?.code))),
  dispose: (dir, { on }) => dir[on ? Symbol.dispose : Symbol.asyncDispose](),
  iterate: async (dir) => (await collect(dir)).length,
};

compare(
  "a Dir behaves as Node's",
  200,
  fc.record({
    name: oneOf("dir", "dir", "dir/sub/deep", "file", "new"),
    options: some({ recursive: fc.boolean(), bufferSize: oneOf(1, 2, 32, 0, "1") }),
    steps: stepsOf(DIR_ACTIONS),
  }),
  async (fs, root, { name, options, steps }, log) => {
    // Node throws for a bad `bufferSize` only once it has found the directory.
    const dir = fs.opendirSync(`${root}/${name}`, name.startsWith("dir") ? options : {});
    log.push(relative(root, dir.path));
    for (const step of steps) log.push(await Promise.try(DIR_ACTIONS[step.name], dir, step).catch(failure));
    dir[Symbol.dispose]();
  },
);

const segment = oneOf("*", "**", "dir", "sub", "*.js", ".*", "{dir,file}", "[a-d]*", "?ub", "a.js", "!(dir)", "link");

compare(
  "a glob finds what Node's finds",
  200,
  fc.record({
    pattern: fc.array(segment, { minLength: 1, maxLength: 4 }).map((segments) => segments.join("/")),
    options: some({
      exclude: oneOf(["**/sub"], ["*/*.js"], ["file"]),
      maxDepth: fc.nat(3),
      followSymlinks: fc.boolean(),
    }),
  }),
  async (fs, root, { pattern, options }, log) => {
    fs.symlinkSync("dir/sub", `${root}/link`);
    fs.symlinkSync("..", `${root}/dir/sub/up`);
    log.push(fs.globSync(pattern, { ...options, cwd: root }).sort());
    const entries = await collect(fs.promises.glob(pattern, { ...options, cwd: root, withFileTypes: true }));
    log.push(entries.map((entry) => `${relative(root, `${entry.parentPath}/${entry.name}`)} ${entry.isFile()}`).sort());
  },
);
