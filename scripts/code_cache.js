// Runs a part of the npm package from V8's code cache, which spares most of the time that loading it takes. The build
// copies this file into the package.
//
// The cache is made on the user's machine, in the package's own folder, so it is trusted just as far as the code beside
// it. Nothing depends on it: a part that cannot be run this way is required like any other file.
"use strict";

/** A cache holds the functions that have been run. This many processes add theirs, and then it stays as it is. */
const CONTRIBUTORS = 3;
/** A test runner's processes are killed, and never exit. So they add to the cache this long after loading. */
const SAVE_AFTER_MS = 100;
/** Each version of Node, and each set of V8's flags, has files of its own. */
const MAX_FILES = 32;

// A classic worker hides the global one.
// A worker may have no `process`, and a tab's has only `env`.
const process = globalThis.process?.versions ? globalThis.process : require("process");
// Taken now, so that a test's spies never see the cache being written.
const { closeSync, existsSync, mkdirSync, openSync, readdirSync, readFileSync, renameSync, unlinkSync, writevSync } =
  process.getBuiltinModule("fs");
const vm = process.getBuiltinModule("vm");
const mainGlobal = vm.runInThisContext("globalThis");

/** Where this process would find the cache of `file`. */
function cachePathOf(file) {
  // Any cache begins with hashes of V8's version and flags.
  const header = new vm.Script("").createCachedData().toString("hex", 4, 16);
  return file.replace(/([^/\\]*)\.js$/, `.cache/$1-${process.version}-${process.arch}-${header}`);
}

/**
 * A cache's file has a byte that counts its contributors, then the source, then V8's data twice. V8 compares only the
 * source's length, and crashes on damaged data. Comparing copies is quicker than loading a module that has a checksum.
 */
function readCache(path, source) {
  if (!existsSync(path)) return undefined;
  const bytes = readFileSync(path);
  const both = bytes.subarray(1 + source.length);
  const data = both.subarray(0, both.length / 2);
  const isSound = data.length > 0 && source.equals(bytes.subarray(1, 1 + source.length)) &&
    data.equals(both.subarray(data.length));
  return isSound ? { contributors: bytes[0], data } : undefined;
}

function writeCache(path, source, script, contributors) {
  const folder = path.slice(0, path.lastIndexOf("/"));
  if (!existsSync(folder)) mkdirSync(folder);
  if (!existsSync(path) && readdirSync(folder).length >= MAX_FILES) return;
  const aside = `${path}-${process.pid}`;
  const descriptor = openSync(aside, "wx", 0o644);
  try {
    try {
      const data = script.createCachedData();
      writevSync(descriptor, [Uint8Array.of(contributors), source, data, data]);
    } finally {
      closeSync(descriptor);
    }
    renameSync(aside, path);
  } catch (error) {
    unlinkSync(aside);
    throw error;
  }
}

/** Tries `action` once: soon, or as the thread ends. It does not keep the thread alive. */
function soon(action) {
  const { setTimeout, clearTimeout } = process.getBuiltinModule("timers");
  const mainProcess = mainGlobal.process ?? process;
  // Deno's test runner can fail a test during which an earlier timer fires.
  const timer = process.versions.deno ? undefined : setTimeout(run, SAVE_AFTER_MS).unref();
  mainProcess.on("exit", run);
  function run() {
    clearTimeout(timer);
    mainProcess.off("exit", run);
    try {
      action();
    } catch {
      // The package is read-only, the disk is full, or another thread is writing the same file.
    }
  }
}

function compile(file, build) {
  const source = readFileSync(file);
  const text = source.toString();
  // The package may have been replaced since this thread's process began, or a test may have mocked the file system.
  if (!text.startsWith(`// ${build}\n`)) return undefined;
  const path = cachePathOf(file);
  const cache = readCache(path, source);
  const wrapped = `(function (module, require, __filename) {${text}})`;
  const script = new vm.Script(wrapped, { filename: file, cachedData: cache?.data });
  const contributors = cache && !script.cachedDataRejected ? cache.contributors : 0;
  if (contributors < CONTRIBUTORS) soon(() => writeCache(path, source, script, contributors + 1));
  return script;
}

/** The object by which `node:vm` knows this sandbox. It is the receiver of a global getter. */
function ownContext() {
  const key = "originfs: the context";
  let receiver;
  Object.defineProperty(globalThis, key, {
    configurable: true,
    get() {
      receiver = this;
      return undefined;
    },
  });
  Reflect.get(globalThis, key);
  Reflect.deleteProperty(globalThis, key);
  return vm.isContext(receiver) && vm.runInContext("globalThis", receiver) === globalThis ? receiver : undefined;
}

/** The part in `file` as a function of this global object. Jest's test files in one process share one compilation. */
function functionOf(file, build) {
  const scripts = (mainGlobal.process ?? process)[Symbol.for(`originfs scripts ${build}`)] ??= {};
  if (globalThis === mainGlobal) return (scripts[file] ??= compile(file, build))?.runInThisContext();
  const context = ownContext();
  return context && (scripts[file] ??= compile(file, build))?.runInContext(context);
}

/** Deno must not ask the user for a permission that only the cache needs. */
function isPermitted() {
  const permissions = mainGlobal.Deno?.permissions;
  return !permissions || ["env", "read", "write"].every((name) => permissions.querySync({ name }).state === "granted");
}

/** The exports of the part in `file`, or undefined if it has to be required. */
function runCached(file, build) {
  if (!isPermitted()) return undefined;
  const { env } = process;
  if (env.NODE_DISABLE_COMPILE_CACHE || env.NODE_V8_COVERAGE) return undefined;
  let run;
  try {
    run = functionOf(file, build);
  } catch {
    // The files are not where they were installed, or may not be read.
  }
  if (!run) return undefined;
  const part = {};
  run(part, module.require.bind(module), file);
  return part.exports;
}

module.exports = runCached;
