// Writes the npm package to npm/, or to the folder given: ES modules with declarations, and under cjs/ a CommonJS copy
// for Jest, which cannot load the former. `deno pack` cannot swap a module or write a bin, so this uses the compiler.
import { chmodSync, copyFileSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import ts from "npm:typescript@5.9.3";

const project = fileURLToPath(new URL("..", import.meta.url));
const out = resolve(Deno.args[0] ?? join(project, "npm"));
const manifest = JSON.parse(readFileSync(join(project, "package.json"), "utf8"));

const PORTABLE = ["mod.ts", "auto.ts", "minimal.ts", "shared_storage.ts"];
const ESM_ONLY = ["transfer.ts", "cli.ts", "fuse/mod.ts", "fuse/daemon_main.ts"];

/** A source file as Node needs it. */
function forNode(source: string, commonJs: boolean): string {
  const text = source
    .replace(/^#!.*/, "#!/usr/bin/env node")
    .replace(/^\s*\/\/ @ts-types=.*\n/gm, "\n")
    .replace(/"npm:((?:@[\w-]+\/)?[\w.-]+)@([\d.]+)([^"]*)"/g, (specifier, name, version, subpath) => {
      if (manifest.dependencies[name] !== version) throw new Error(`${specifier} is not the version in package.json`);
      return `"${name}${subpath.startsWith("/dist/") ? "" : subpath}"`;
    })
    .replace(
      /(from |import\(|import )"(\.[^"]*)\.ts"/g,
      (_, before, path) => `${before}"${path.replace(/\/runtime$/, "/runtime_node")}.js"`,
    );
  return commonJs ? text.replaceAll("import.meta.url", "__filename") : text;
}

function write(path: string, text: string): void {
  mkdirSync(dirname(path), { recursive: true });
  // So that users need not add this library to their own settings.
  const needsLibrary = path.endsWith(".d.ts") && /Symbol\.dispose|Disposable/.test(text);
  writeFileSync(path, needsLibrary ? `/// <reference lib="esnext.disposable" />\n${text}` : text);
}

/** Emits without checking types: `deno task check` does that, against Deno's own. */
function compile(entries: string[], outDir: string, commonJs: boolean): void {
  const options: ts.CompilerOptions = {
    target: ts.ScriptTarget.ES2022,
    module: commonJs ? ts.ModuleKind.CommonJS : ts.ModuleKind.ES2022,
    moduleResolution: commonJs ? ts.ModuleResolutionKind.Node10 : ts.ModuleResolutionKind.Bundler,
    lib: ["lib.esnext.d.ts", "lib.dom.d.ts"],
    types: [],
    strict: true,
    declaration: true,
    esModuleInterop: true,
    noCheck: true,
    rootDir: project,
    outDir,
  };
  const host = ts.createCompilerHost(options);
  const { readFile } = host;
  host.readFile = (path) => {
    const source = readFile(path);
    return source && /(?<!\.d)\.ts$/.test(path) && !relative(project, path).startsWith("..")
      ? forNode(source, commonJs)
      : source;
  };
  const { diagnostics } = ts.createProgram(entries.map((entry) => join(project, entry)), options, host).emit(
    undefined,
    write,
  );
  if (diagnostics.length > 0) throw new Error(ts.formatDiagnostics(diagnostics, host));
}

rmSync(out, { recursive: true, force: true });
compile([...PORTABLE, ...ESM_ONLY], out, false);
compile(PORTABLE, join(out, "cjs"), true);
write(join(out, "cjs/package.json"), `{ "type": "commonjs" }\n`);
chmodSync(join(out, "cli.js"), 0o755);

// The folder is a package by itself too: the project's manifest, with its paths made relative to here.
const { scripts: _scripts, devDependencies: _dev, files: _files, ...published } = manifest;
write(join(out, "package.json"), `${JSON.stringify(published, null, 2).replace(/"(\.\/)?npm\//g, '"$1')}\n`);
for (const name of ["README.md", "LICENSE"]) copyFileSync(join(project, name), join(out, name));
