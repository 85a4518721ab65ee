// Turns the Deno source into what Node needs.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { fileURLToPath } from "node:url";
import ts from "npm:typescript@5.9.3";

export const PROJECT = fileURLToPath(new URL("..", import.meta.url));

const manifest = JSON.parse(readFileSync(join(PROJECT, "package.json"), "utf8"));
const versions = { ...manifest.dependencies, ...manifest.devDependencies };

/** A source file with Node's names for packages and files, and Node's runtime in the place of Deno's. */
export function forNode(source: string): string {
  return source
    .replace(/^#!.*/, "")
    .replace(/^\/\/\/ <reference types=.*/m, "")
    .replace(/^\s*\/\/ @ts-types=.*\n/gm, "\n")
    .replace(/"npm:((?:@[\w-]+\/)?[\w.-]+)@([\d.]+)([^"]*)"/g, (specifier, name, version, subpath) => {
      if (versions[name] !== version) throw new Error(`${specifier} is not the version in package.json`);
      return `"${name}${subpath.startsWith("/dist/") ? "" : subpath}"`;
    })
    .replace(
      /(from |import\(|import |new native\.URL\()"(\.[^"]*)\.ts"/g,
      (_, before, path) => `${before}"${path.replace(/\/runtime$/, "/runtime_node")}.js"`,
    );
}

function write(path: string, text: string): void {
  mkdirSync(dirname(path), { recursive: true });
  // So that users need not add this library to their own settings.
  const needsLibrary = path.endsWith(".d.ts") && /Symbol\.dispose|Disposable/.test(text);
  writeFileSync(path, needsLibrary ? `/// <reference lib="esnext.disposable" />\n${text}` : text);
}

/** Writes the declarations, one file for each module. It checks no types: `deno task check` does that, against Deno's own. */
export function compile(entries: string[], outDir: string): ts.Program {
  const options: ts.CompilerOptions = {
    target: ts.ScriptTarget.ES2022,
    module: ts.ModuleKind.ESNext,
    moduleResolution: ts.ModuleResolutionKind.Bundler,
    lib: ["lib.esnext.d.ts", "lib.dom.d.ts"],
    types: [],
    strict: true,
    declaration: true,
    emitDeclarationOnly: true,
    noCheck: true,
    rootDir: PROJECT,
    outDir,
  };
  const host = ts.createCompilerHost(options);
  const { readFile } = host;
  host.readFile = (path) => {
    const source = readFile(path);
    const isOurs = /(?<!\.d)\.ts$/.test(path) && !relative(PROJECT, path).startsWith("..");
    return source && isOurs ? forNode(source) : source;
  };
  const program = ts.createProgram(entries.map((entry) => join(PROJECT, entry)), options, host);
  const { diagnostics } = program.emit(undefined, write);
  if (diagnostics.length > 0) throw new Error(ts.formatDiagnostics(diagnostics, host));
  return program;
}
