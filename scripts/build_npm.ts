// Writes the npm package: `build_npm.ts [FOLDER [MODULE...]]`. The folder is npm/ unless one is given. Tests name
// modules of the library that they import, each of which then gets a file under internal/.
//
// All the code is CommonJS, once. Each entry point is two thin files over that, one to require and one to import. So
// Jest can load it, and no mixture of the two ways gives a program two copies of the library.
import { chmodSync, copyFileSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, dirname, join, posix, relative, resolve } from "node:path";

import ts from "npm:typescript@5.9.3";
import { bundle, loaderOf, partOf } from "./bundle.ts";
import { compile, forNode, PROJECT } from "./compile.ts";

const [folder, ...internals] = Deno.args;
const out = resolve(folder ?? join(PROJECT, "npm"));
const manifest = JSON.parse(readFileSync(join(PROJECT, "package.json"), "utf8"));
const { exports: sources } = JSON.parse(readFileSync(join(PROJECT, "deno.json"), "utf8"));

/** By the name of its file in the package. Those with an underscore are loaded by the library itself, or by a test runner. */
const ENTRIES: Record<string, string> = {
  ...Object.fromEntries(
    Object.entries(sources).map(([name, path]) => [name.slice(2).replaceAll("/", "-") || "index", path]),
  ),
  "jest-preset": "./lib/jest/mod.ts",
  jest_runtime: "./lib/jest/jest_runtime.ts",
  jest_setup: "./lib/jest/jest_setup.ts",
  vitest_setup: "./lib/vitest/vitest_setup.ts",
  explorer_main: "./lib/daemons/explorer_main.ts",
  daemon_main: "./fuse/daemon_main.ts",
};

const FAKE_INDEXEDDB_EXPORTS = "lib/fake_indexeddb/commonjs.ts";
const GLOBAL_TYPES = "lib/site/navigator.d.ts";

function write(name: string, text: string): void {
  mkdirSync(dirname(join(out, name)), { recursive: true });
  writeFileSync(join(out, name), text);
}

function writeNotices(packageFolders: string[]): void {
  const notices = packageFolders.map((folder) => {
    const name = folder.split("node_modules/").at(-1)!;
    const place = resolve(PROJECT, folder);
    const file = readdirSync(place).find((file) => /^licen[cs]e/i.test(file))!;
    return `${name}\n${"=".repeat(name.length)}\n\n${readFileSync(join(place, file), "utf8")}`;
  });
  write("NOTICES.txt", `The files in parts/ contain these packages.\n\n${notices.join("\n\n")}`);
}

/** The values that a module exports. */
function exportsOf(program: ts.Program, path: string): string[] {
  const checker = program.getTypeChecker();
  const module = checker.getSymbolAtLocation(program.getSourceFile(join(PROJECT, path))!)!;
  const isValue = (symbol: ts.Symbol) => {
    const isAlias = symbol.flags & ts.SymbolFlags.Alias;
    if (isAlias && symbol.declarations!.some(ts.isTypeOnlyImportOrExportDeclaration)) return false;
    return (isAlias ? checker.getAliasedSymbol(symbol) : symbol).flags & ts.SymbolFlags.Value;
  };
  return checker.getExportsOfModule(module).filter(isValue).map(({ name }) => name);
}

/** An entry point with a default export. Where that is the only one, `require` gives just that, as fake-indexeddb's do. */
function writeEntryWithDefault(name: string, module: string, names: string[]): void {
  const others = names.filter((name) => name !== "default");
  const isSingle = others.length === 0;
  const required = isSingle ? `${loaderOf(module)}.default` : `${loaderOf(FAKE_INDEXEDDB_EXPORTS)}.commonJsExports`;
  // It has a default export already. Tools that compare a package with its types look for this line.
  const visibleDefault = isSingle ? "" : "module.exports.default = module.exports.indexedDB;\n";
  write(`${name}.cjs`, `module.exports = ${required};\n${visibleDefault}`);

  // Runtimes and bundlers disagree on what the default import of that file is, so this one goes past it.
  const load = `import part from "./parts/${partOf(module)}";\nconst entry = part["${module}"]();\n`;
  const use = isSingle ? "" : `export const { ${others.join(", ")} } = entry;\n`;
  write(`${name}.js`, `${load}${use}export default entry.default;\n`);

  // So does TypeScript, so the types take the value by its name, from the module that has it under one.
  const text = readFileSync(join(PROJECT, module), "utf8");
  const [, value, from] = /(\w+) as default[^}]*\}(?: from "(.*)")?/.exec(text)!;
  const source = `"./types/${(from ? posix.join(posix.dirname(module), from) : module).replace(/\.ts$/, ".js")}"`;
  const declare = `import { ${value} as value } from ${source};\n`;
  const named = isSingle ? "" : `export { ${others.join(", ")} } from ${source};\n`;
  write(`${name}.d.ts`, `${declare}${named}export default value;\n`);
  write(`${name}.d.cts`, `${declare}${named}export ${isSingle ? "=" : "default"} value;\n`);
}

function writeEntry(program: ts.Program, name: string, path: string): void {
  const names = exportsOf(program, path);
  if (names.includes("default")) return writeEntryWithDefault(name, path.slice(2), names);
  const start = name === "cli" ? "#!/usr/bin/env node\n" : "";
  const use = names.length > 0 ? `export const { ${names.join(", ")} } = entry;\n` : "";
  write(`${name}.cjs`, `const entry = ${loaderOf(path.slice(2))};\nmodule.exports = { ...entry };\n`);
  // A runtime searches a CommonJS file that is imported for its exports, which for the library itself would take long.
  write(`${name}.js`, `${start}import entry from "./${name}.cjs";\n${use}`);
  const hasGlobals = readFileSync(join(PROJECT, path), "utf8").includes("navigator.d.ts");
  const globals = hasGlobals ? `/// <reference path="./types/${GLOBAL_TYPES}" />\n` : "";
  const types = `${globals}export * from "./types/${path.slice(2).replace(/\.ts$/, ".js")}";\n`;
  for (const extension of ["d.ts", "d.cts"]) write(`${name}.${extension}`, types);
}

function writeInternal(program: ts.Program, path: string): void {
  const top = "../".repeat(path.split("/").length);
  const names = exportsOf(program, path);
  const text = `import { createRequire } from "node:module";
const require = createRequire(new URL("${top}", import.meta.url));
export const { ${names.join(", ")} } = ${loaderOf(path)};
`;
  write(`internal/${path.replace(/\.ts$/, ".js")}`, text);
}

/** Jest 26 and 27 do not read `exports`. They find an entry point as a folder, with a manifest that leads to it. */
function writeSignposts(top: string): void {
  for (const [name, target] of Object.entries<{ require?: string }>(manifest.exports)) {
    if (name === "." || !target.require) continue;
    const place = join(top, name);
    const main = relative(place, join(out, basename(target.require))).replaceAll("\\", "/");
    mkdirSync(place, { recursive: true });
    writeFileSync(join(place, "package.json"), `${JSON.stringify({ main }, null, 2)}\n`);
  }
}

rmSync(out, { recursive: true, force: true });
const entryModules = Object.values(ENTRIES).map((path) => path.slice(2));
const bundled = await bundle([...entryModules, FAKE_INDEXEDDB_EXPORTS, ...internals], join(out, "parts"));
// The explorer's page comes bundled already.
writeNotices([...bundled, "node_modules/preact"]);
const program = compile([...Object.values(ENTRIES), ...internals], join(out, "types"));
write(`types/${GLOBAL_TYPES}`, forNode(readFileSync(join(PROJECT, GLOBAL_TYPES), "utf8")));
write("types/package.json", `{ "type": "commonjs" }\n`);
for (const [name, path] of Object.entries(ENTRIES)) writeEntry(program, name, path);
for (const path of internals) writeInternal(program, path);
writeSignposts(folder ? out : PROJECT);
chmodSync(join(out, "cli.js"), 0o755);

// A folder built elsewhere is a package by itself: the project's manifest, with its paths made relative to here.
if (folder) {
  const { scripts: _scripts, devDependencies: _dev, files: _files, ...published } = manifest;
  write("package.json", `${JSON.stringify(published, null, 2).replace(/"(\.\/)?npm\//g, '"$1')}\n`);
  for (const name of ["README.md", "LICENSE"]) copyFileSync(join(PROJECT, name), join(out, name));
}
