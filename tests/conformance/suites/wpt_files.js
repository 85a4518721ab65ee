// Finds the web platform tests that need no page, and the scripts that each is made of.
import fs from "node:fs";
import { posix } from "node:path";

/** Tests that are meant to crash or exhaust a browser, or that need a person. */
const LEFT_OUT = /crashtests|-manual|bfcache/;

/** The paths, from the suite's root, of the script tests below some of its folders. */
export function findTests(root, paths) {
  const below = (path) =>
    fs.statSync(`${root}/${path}`).isFile()
      ? [path]
      : fs.readdirSync(`${root}/${path}`, { recursive: true }).map((name) => `${path}/${name}`);
  const isTest = (path) => /\.(any|worker)\.js$|^webstorage\/.*\.window\.js$|cache-storage\/script-tests\//.test(path);
  return paths.flatMap(below).filter((path) => isTest(path) && !LEFT_OUT.test(path)).sort();
}

/** The path from the suite's root of something that a test refers to. */
export function resolveFrom(test, reference) {
  const path = posix.resolve("/", posix.dirname(test), reference.replace(/\?.*/, ""));
  // The suite's own server has this alias.
  return path.replace("/resources/WebIDLParser.js", "/resources/webidl2/lib/webidl2.js").slice(1);
}

/** The scripts to run for a test, in order, after the harness. */
export function scriptsOf(root, test) {
  const helpers = fs.readFileSync(`${root}/${test}`, "utf8").matchAll(/^\/\/ META: *script=(\S+)/gm);
  return [...[...helpers].map(([, reference]) => resolveFrom(test, reference)), test];
}

/**
 * The `fs` tests empty the root before each test, which fails for good once a test has left a file locked. This takes the
 * place of that clean-up, and gives each test a new folder as its root.
 */
const FRESH_FOLDER = `
  cleanupSandboxedFileSystem = async () => {
    const root = await StorageManager.prototype.getDirectory.call(navigator.storage);
    const folder = await root.getDirectoryHandle(crypto.randomUUID(), { create: true });
    navigator.storage.getDirectory = async () => folder;
  };`;

/** The text of one of the suite's scripts, as it is run here and in Chromium. */
export function sourceOf(root, path) {
  const source = fs.readFileSync(`${root}/${path}`, "utf8");
  return source.includes("function cleanupSandboxedFileSystem") ? source + FRESH_FOLDER : source;
}
