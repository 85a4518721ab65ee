// Loaded before one of Node's tests, for node_fs.js: the suite's files get a view when they ask for node:fs.
const fs = require("node:fs");
const { registerHooks } = require("node:module");
const { dirname, join } = require("node:path");
const { pathToFileURL } = require("node:url");

const { SUITE, PACKAGE, NODE_TEST_DIR } = process.env;
const { openStore } = require(join(PACKAGE, "index.cjs"));
const { createFs } = require(join(PACKAGE, "fs.cjs"));
const view = createFs(openStore(":memory:").origin("https://node.example"), "opfs");

/** Copies from the disk to the same path in the view. */
function copyIn(path) {
  const stats = fs.lstatSync(path);
  view.mkdirSync(stats.isDirectory() ? path : dirname(path), { recursive: true });
  if (stats.isSymbolicLink()) view.symlinkSync(fs.readlinkSync(path), path);
  else if (stats.isFile()) view.writeFileSync(path, fs.readFileSync(path), { mode: stats.mode & 0o777 });
  else fs.readdirSync(path).forEach((name) => copyIn(join(path, name)));
}

// The view gets the test itself, the fixtures that it names, and a place for temporary files.
const test = process.argv[1];
const fixtures = join(SUITE, "test/fixtures");
const words = new Set(fs.readFileSync(test, "utf8").split(/['"`/]/));
for (const name of fs.readdirSync(fixtures).filter((name) => words.has(name))) copyIn(join(fixtures, name));
copyIn(test);
view.mkdirSync(fixtures, { recursive: true });
// Some tests take the checkout for their working directory.
view.symlinkSync(join(SUITE, "test"), "/test");
view.mkdirSync(NODE_TEST_DIR, { recursive: true });

/** A module that has the names of Node's own, with the view's values. */
function standIn(file, real, path) {
  const names = Object.keys(real).join(", ");
  const source = `module.exports = process[Symbol.for("view")]${path}; 0 && (module.exports = { ${names} });`;
  fs.writeFileSync(join(NODE_TEST_DIR, file), source);
  return pathToFileURL(join(NODE_TEST_DIR, file)).href;
}

process[Symbol.for("view")] = view;
const standIns = new Map([
  ["fs", standIn("fs.cjs", fs, "")],
  ["fs/promises", standIn("promises.cjs", fs.promises, ".promises")],
]);
const suiteUrl = pathToFileURL(join(SUITE, "test/")).href;
registerHooks({
  resolve(specifier, context, next) {
    const url = context.parentURL?.startsWith(suiteUrl) && standIns.get(specifier.replace(/^node:/, ""));
    return url ? { url, format: "commonjs", shortCircuit: true } : next(specifier, context);
  },
});
