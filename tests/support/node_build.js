// The built package with this suite's tests beside it, in a form that every supported Node can run.
import fs from "node:fs";
import { dirname } from "node:path";
import ts from "typescript";
import { compile } from "../../scripts/compile.ts";
import { output } from "./processes.js";
import { PROJECT } from "./stores.js";

/** A test file with the build's file names, and without syntax that an older Node lacks. */
function forNode(source) {
  const renamed = source.replaceAll("/runtime.ts", "/runtime_node.ts").replace(/\.ts(?=["`])/g, ".js");
  const compilerOptions = { target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.ES2022 };
  return ts.transpileModule(renamed, { compilerOptions, fileName: "test.js" }).outputText;
}

function linkDependencies(folder) {
  fs.symlinkSync(`${PROJECT}node_modules`, `${folder}/node_modules`, "junction");
}

/** The package as it is published, which its own name leads to from inside the folder. */
export function buildPackage(folder) {
  output(Deno.execPath(), ["run", "-A", `${PROJECT}scripts/build_npm.ts`, folder]);
  linkDependencies(folder);
}

/** The same code with a file for each module, since the tests also use what the package does not export. */
export function buildForNode(folder) {
  const { exports } = JSON.parse(fs.readFileSync(`${PROJECT}deno.json`, "utf8"));
  const programs = ["fuse/daemon_main.ts", "lib/browser/worker_main.ts"];
  compile([...Object.values(exports), ...programs], folder, "modules");
  fs.writeFileSync(`${folder}/package.json`, `{ "type": "module" }`);
  fs.copyFileSync(`${PROJECT}deno.json`, `${folder}/deno.json`);
  linkDependencies(folder);
  for (const name of fs.readdirSync(`${PROJECT}tests`, { recursive: true })) {
    const source = `${PROJECT}tests/${name}`;
    const target = `${folder}/tests/${name}`;
    if (!fs.statSync(source).isFile()) continue;
    fs.mkdirSync(dirname(target), { recursive: true });
    fs.writeFileSync(target, name.endsWith(".js") ? forNode(fs.readFileSync(source, "utf8")) : fs.readFileSync(source));
  }
}
