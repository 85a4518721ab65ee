// Writes the npm package to npm/, or to the folder given.
//
// All the code is one CommonJS bundle, in which a module runs only when it is first needed. Each entry point is two
// thin files over that, one to import and one to require. So Jest can load it, and no mixture of the two ways gives a
// program two copies of the library.
import { chmodSync, copyFileSync, cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import * as esbuild from "npm:esbuild@0.28.2";
import ts from "npm:typescript@5.9.3";
import { compile, forNode, PROJECT } from "./compile.ts";

const out = resolve(Deno.args[0] ?? join(PROJECT, "npm"));
const manifest = JSON.parse(readFileSync(join(PROJECT, "package.json"), "utf8"));
const { exports: sources } = JSON.parse(readFileSync(join(PROJECT, "deno.json"), "utf8"));

/** By the name of its file in the package. The last three are loaded by the library itself. */
const ENTRIES: Record<string, string> = {
  ...Object.fromEntries(
    Object.entries(sources).map(([name, path]) => [name.slice(2).replace("/", "-") || "index", path]),
  ),
  daemon_main: "./fuse/daemon_main.ts",
  worker_main: "./lib/browser/worker_main.ts",
  resolve_hook: "./lib/browser/resolve_hook.ts",
};

function write(name: string, text: string): void {
  mkdirSync(dirname(join(out, name)), { recursive: true });
  writeFileSync(join(out, name), text);
}

const sourcesForNode: esbuild.Plugin = {
  name: "sources for Node",
  setup(build) {
    build.onResolve({ filter: /^\..*\.js$/ }, ({ path, resolveDir, importer }) => {
      return importer.endsWith(".ts") ? { path: join(resolveDir, path.replace(/\.js$/, ".ts")) } : undefined;
    });
    build.onLoad({ filter: /\.ts$/ }, ({ path }) => ({ contents: forNode(readFileSync(path, "utf8")), loader: "ts" }));
    // The list of public suffixes takes as long to load as the library, and only partitions need it.
    build.onResolve(
      { filter: /^tldts$/ },
      ({ namespace }) => ({ path: "tldts", namespace: "lazy", external: namespace === "lazy" }),
    );
    build.onLoad({ filter: /./, namespace: "lazy" }, () => ({
      contents: `export const getDomain = (...args) => require("tldts").getDomain(...args);`,
    }));
  },
};

/** Returns the names of the packages that are in the bundle. */
async function bundle(): Promise<string[]> {
  const loaders = Object.entries(ENTRIES).map(([name, path]) => `exports["${name}"] = () => require("${path}");`);
  const { metafile } = await esbuild.build({
    stdin: { contents: loaders.join("\n"), resolveDir: PROJECT },
    absWorkingDir: PROJECT,
    outfile: join(out, "library.cjs"),
    bundle: true,
    // Its comments name each module by path, which must not depend on where node_modules really is.
    preserveSymlinks: true,
    format: "cjs",
    platform: "node",
    target: "node20",
    mainFields: ["module", "main"],
    plugins: [sourcesForNode],
    metafile: true,
    // A bundler that takes this file in may leave it no `__filename`.
    banner: {
      js:
        `"use strict";\nconst bundleUrl = require("node:url").pathToFileURL(typeof __filename === "string" ? __filename : ".").href;`,
    },
    define: { "import.meta.url": "bundleUrl" },
  });
  await esbuild.stop();
  const packages = Object.keys(metafile.inputs).flatMap((path) =>
    /node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(path)?.[1] ?? []
  );
  return [...new Set(packages)].sort();
}

function writeNotices(packages: string[]): void {
  const notices = packages.map((name) => {
    const folder = join(PROJECT, "node_modules", name);
    const file = readdirSync(folder).find((file) => /^licen[cs]e/i.test(file))!;
    return `${name}\n${"=".repeat(name.length)}\n\n${readFileSync(join(folder, file), "utf8")}`;
  });
  write("NOTICES.txt", `library.cjs contains these packages.\n\n${notices.join("\n\n")}`);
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

function writeEntry(program: ts.Program, name: string, path: string): void {
  const names = exportsOf(program, path);
  const load = `library["${name}"]()`;
  const start = name === "cli" ? "#!/usr/bin/env node\n" : "";
  const use = names.length > 0 ? `export const { ${names.join(", ")} } = ${load}` : load;
  write(`${name}.js`, `${start}import library from "./library.cjs";\n${use};\n`);
  write(`${name}.cjs`, `const library = require("./library.cjs");\nmodule.exports = { ...${load} };\n`);
  const types = `export * from "./types/${path.slice(2).replace(/\.ts$/, ".js")}";\n`;
  for (const extension of ["d.ts", "d.cts"]) write(`${name}.${extension}`, types);
}

rmSync(out, { recursive: true, force: true });
writeNotices(await bundle());
const program = compile(Object.values(ENTRIES), join(out, "types"), "declarations");
write("types/package.json", `{ "type": "commonjs" }\n`);
for (const [name, path] of Object.entries(ENTRIES)) writeEntry(program, name, path);
chmodSync(join(out, "cli.js"), 0o755);
cpSync(join(PROJECT, "lib/explore/page"), join(out, "page"), { recursive: true });

// A folder built elsewhere is a package by itself: the project's manifest, with its paths made relative to here.
if (Deno.args[0]) {
  const { scripts: _scripts, devDependencies: _dev, files: _files, ...published } = manifest;
  write("package.json", `${JSON.stringify(published, null, 2).replace(/"(\.\/)?npm\//g, '"$1')}\n`);
  for (const name of ["README.md", "LICENSE"]) copyFileSync(join(PROJECT, name), join(out, name));
}
