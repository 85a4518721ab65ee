// The built package, made once a run, and a copy of the project in which the tests reach that package from Node.
import fs from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, relative } from "node:path";
import ts from "typescript";
import { output } from "../processes.js";
import { PROJECT } from "../stores.js";
import { filesUnder, markerOf } from "./test_files.js";

/** The end of a string that may name a module: "../../../mod.ts" or `${PROJECT}cli.ts`. */
const MODULE_PATH = /[\w./-]+\.ts(?=["'`])/g;

/** What is built lasts for a run of scripts/test.ts, or else for this file of tests. */
function runFolder() {
  if (!process.env.ORIGINFS_TEST_RUN) {
    const folder = fs.mkdtempSync(join(tmpdir(), "originfs-run-"));
    process.env.ORIGINFS_TEST_RUN = folder;
    addEventListener("unload", () => {
      delete process.env.ORIGINFS_TEST_RUN;
      fs.rmSync(folder, { recursive: true });
    });
  }
  return process.env.ORIGINFS_TEST_RUN;
}

/** A folder that `fill` makes when it is first asked for. It gets its name only when it is complete. */
function madeOnce(name, fill) {
  const folder = join(runFolder(), name);
  if (!fs.existsSync(folder)) {
    const draft = fs.mkdtempSync(`${folder}-`);
    fill(draft);
    fs.renameSync(draft, folder);
  }
  return folder;
}

/** The module of the library that a path in the file `script` names, from that file or from the project's root. */
function moduleAt(path, script) {
  const isModule = (name) => /^(lib\/.*|fuse\/.*|\w+)(?<!\.d)\.ts$/.test(name) && fs.existsSync(PROJECT + name);
  return [join(dirname(script), path), join(".", path)].find(isModule);
}

/** The scripts under tests/ that Node may load. */
function scriptsForNode() {
  return filesUnder("tests").filter((name) => name.endsWith(".js") && !markerOf(name, "Deno only"));
}

/** The file in the package for each module that those scripts name. An entry point is reached as its users reach it. */
function builtModules() {
  const { exports } = JSON.parse(fs.readFileSync(`${PROJECT}deno.json`, "utf8"));
  const entries = new Map(Object.entries(exports).map(([name, path]) => [path.slice(2), fileOfEntry(name)]));
  const files = new Map();
  for (const script of scriptsForNode()) {
    for (const [path] of fs.readFileSync(PROJECT + script, "utf8").matchAll(MODULE_PATH)) {
      const module = moduleAt(path, script);
      if (module) files.set(module, entries.get(module) ?? `internal/${asJavaScript(module)}`);
    }
  }
  return files;
}

/** "./browser/builds" is in browser-builds.js. */
function fileOfEntry(name) {
  return `${name.slice(2).replaceAll("/", "-") || "index"}.js`;
}

function asJavaScript(path) {
  return path.replace(/\.ts$/, ".js");
}

function builtPackage() {
  return madeOnce("package", (folder) => {
    const internal = [...builtModules()].filter(([, file]) => file.startsWith("internal/")).map(([module]) => module);
    output(Deno.execPath(), ["run", "-A", `${PROJECT}scripts/build_npm.ts`, folder, ...internal], { timeout: 300_000 });
  });
}

function linkDependencies(folder) {
  fs.symlinkSync(`${PROJECT}node_modules`, `${folder}/node_modules`, "junction");
}

/** Copies the files at the project's root, and some of its folders. */
function copyProject(folder, folders) {
  const atRoot = fs.readdirSync(PROJECT).filter((name) => /\.(ts|json|md)$|^LICENSE$/.test(name));
  for (const name of [...atRoot, ...folders]) fs.cpSync(PROJECT + name, join(folder, name), { recursive: true });
  linkDependencies(folder);
}

/** Copies what `npm pack` puts in the tarball, laid out as it is there, and no dependency. */
export function copyPackage(folder) {
  const packed = madeOnce("packed", (source) => {
    copyProject(source, ["docs", "fuse", "lib", "scripts"]);
    const tarball = output("npm", ["pack", "--silent", "--ignore-scripts=false"], { cwd: source, timeout: 300_000 });
    output("tar", ["-xzf", tarball.trim()], { cwd: source });
  });
  fs.cpSync(join(packed, "package"), folder, { recursive: true });
}

/** The built package in one flat folder, which its own name leads to from inside. */
export function buildPackage(folder) {
  fs.cpSync(builtPackage(), folder, { recursive: true });
  linkDependencies(folder);
}

/** A script with .js for the .ts of each module, with Node's `Deno.test`, and without `using`, which older Nodes lack. */
function forNode(script) {
  const source = fs.readFileSync(PROJECT + script, "utf8")
    .replace(/\{ test \} = Deno\b|\bDeno\.test\b/g, (use) => use.replace("Deno", "denoOnNode"));
  const renamed = source.replace(MODULE_PATH, (path) => moduleAt(path, script) ? asJavaScript(path) : path);
  if (!/\busing \w+ =/.test(renamed)) return renamed;
  const compilerOptions = { target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.ES2022 };
  return ts.transpileModule(renamed, { compilerOptions, fileName: "test.js" }).outputText;
}

/**
 * Copies the project for Node, with the package in npm/. Beside each module that a test names is a file that leads into
 * the package: lib/store/audit.js beside lib/store/tables/audit.ts. So a test and the library have the same instance of it.
 */
export function buildForNode(folder) {
  copyProject(folder, ["docs", "examples", "fuse", "lib", "tests"]);
  fs.cpSync(builtPackage(), join(folder, "npm"), { recursive: true });
  for (const script of scriptsForNode()) fs.writeFileSync(join(folder, script), forNode(script));
  for (const [module, file] of builtModules()) {
    const target = `./${relative(dirname(module), `npm/${file}`)}`;
    const hasDefault = /^export default |\bas default\b/m.test(fs.readFileSync(join(folder, "npm", file), "utf8"));
    const lines = [`export * from "${target}";`, hasDefault ? `export { default } from "${target}";` : ""];
    fs.writeFileSync(join(folder, asJavaScript(module)), lines.join("\n"));
  }
}
