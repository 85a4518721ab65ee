// Bundles the source for Node, as CommonJS, in a few parts.
//
// A runtime has to read all of a file before it runs any of it, so a program that only opens a store should not load
// the command. Each module is in exactly one part, and runs only when it is first needed.
import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { join, relative } from "node:path";
import * as esbuild from "npm:esbuild@0.28.2";
import { forNode, PROJECT } from "./compile.ts";

interface Part {
  readonly file: string;
  readonly modules: RegExp;
  /** Whether a worker's thread needs it. */
  readonly isInThreads?: boolean;
  /** Whether it runs again after `jest.resetModules()`. All other parts run once for each global object. */
  readonly isReloaded?: boolean;
  /** Whether it runs from V8's code cache. Such a part cannot use the runtime's `import()`. */
  readonly isCached?: boolean;
  /** Whether it is loaded only when another part calls it. Such a part exports nothing but functions. */
  readonly isOnDemand?: boolean;
}

/** From the top down: a part uses only those after it. A module belongs to the first whose pattern it matches. */
const PARTS: Part[] = [
  {
    file: "library-tools.js",
    modules: /^(cli\.ts|fuse\/|lib\/(cli|explore|webdav|server)\/|lib\/daemons\/explorer_main)/,
    isCached: true,
  },
  { file: "library-transfer.js", modules: /^(transfer\.ts|lib\/(transfer|check)\/)/, isCached: true },
  { file: "library-runners.js", modules: /^lib\/(vitest|jest)\// },
  { file: "library-fs.js", modules: /^lib\/(fs|posix)\/(?!objects\/patterns)/, isCached: true },
  { file: "library-patterns.js", modules: /^lib\/fs\//, isOnDemand: true },
  { file: "library-fake-indexeddb.js", modules: /^lib\/fake_indexeddb\//, isReloaded: true },
  {
    file: "library-browser.js",
    modules: /^lib\/(browser|host|realm|cordova|daemons)\/(?!host\/data_url)/,
    isInThreads: true,
    isCached: true,
  },
  { file: "library-data-urls.js", modules: /^lib\/realm\/host\/data_url/, isInThreads: true },
  { file: "library-loader.js", modules: /^lib\/loader\/(?!enhanced_resolve)/, isInThreads: true },
  { file: "library-resolver.js", modules: /^lib\/loader\//, isInThreads: true, isOnDemand: true },
  { file: "library.js", modules: /./, isInThreads: true, isCached: true },
];

/** The modules that new threads start with. */
const PROGRAMS = ["lib/realm/worker_main.ts", "lib/loader/hook_thread.ts"];

/** The modules that a lower part loads when it needs them. */
const LOADED_LATE = ["lib/transfer/mod.ts"];

/** The global classes that the library or its packages use, and that jsdom, or Jest 26 and 27, hide from a test. */
const WEB_CLASSES = [
  ...["Blob", "DOMException", "Event", "EventTarget", "File"],
  ...["ReadableStream", "TransformStream", "WritableStream", "TextDecoder", "TextEncoder"],
];

/** An expression for Node's `process`, which a classic worker hides, and a tab replaces. */
const PROCESS = `typeof process === "object" && process.versions ? process : require("process")`;

const CODE_CACHE = "code_cache.js";

const findPart = (module: string): Part => PARTS.find(({ modules }) => modules.test(module))!;

/** The file that a module is in. */
export function partOf(module: string): string {
  return findPart(module).file;
}

/** An expression for the exports of a module, which is named by its path in the project. `folder` leads to the parts. */
export function loaderOf(module: string, folder = "./parts"): string {
  return `require("${folder}/${partOf(module)}")["${module}"]()`;
}

/** The source that stands for a module of another part. */
function standInFor(module: string): string {
  // Importing CommonJS copies its exports for each importer. Behind an ES module, that happens once.
  if (!findPart(module).isOnDemand) return `export * from "exports-of:${module}";`;
  const source = readFileSync(join(PROJECT, module), "utf8");
  const names = [...source.matchAll(/^export function (\w+)/gm)].map(([, name]) => name);
  return names.map((name) => `export const ${name} = (...args) => ${loaderOf(module, ".")}.${name}(...args);`).join("");
}

/** Reads our sources as Node needs them. A module of another part is left out, and added to `offered`. */
function sourcesOf(part: string, offered: Set<string>): esbuild.Plugin {
  return {
    name: "sources for Node",
    setup(build) {
      build.onResolve({ filter: /^\.\/library.*\.js$/ }, ({ path }) => ({ path, external: true }));
      // esbuild treats a file differently if it has resolved it itself, and the output would depend on who came first.
      build.onResolve({ filter: /^\..*\.ts$/ }, ({ path, resolveDir }) => ({ path: join(resolveDir, path) }));
      build.onResolve({ filter: /^\..*\.js$/ }, ({ path, resolveDir, importer }) => {
        if (!importer.endsWith(".ts")) return undefined;
        const source = join(resolveDir, path.replace(/\.js$/, ".ts"));
        const module = relative(PROJECT, source).replaceAll("\\", "/");
        if (partOf(module) === part) return { path: source };
        offered.add(module);
        return { path: module, namespace: "elsewhere" };
      });
      build.onLoad({ filter: /./, namespace: "elsewhere" }, ({ path }) => ({ contents: standInFor(path) }));
      build.onResolve({ filter: /^exports-of:/ }, ({ importer }) => ({ path: importer, namespace: "exports-of" }));
      build.onLoad({ filter: /./, namespace: "exports-of" }, ({ path }) => {
        return { contents: `module.exports = ${loaderOf(path, ".")};` };
      });
      build.onLoad(
        { filter: /\.ts$/ },
        ({ path }) => ({ contents: forNode(readFileSync(path, "utf8")), loader: "ts" }),
      );
    },
  };
}

/**
 * Takes Node's own modules from `process`, not from `require`. Jest 26 knows no `node:` names, `jest.mock("fs")` must
 * not reach the store, and a program that is bundled as an ES module has no `require` at all.
 */
const builtInModules: esbuild.Plugin = {
  name: "built-in modules",
  setup(build) {
    build.onResolve({ filter: /^[a-z]/ }, ({ path, kind }) => {
      if (!isBuiltin(path)) return undefined;
      const isImport = kind === "import-statement";
      return { path: path.replace(/^node:/, ""), namespace: "built-in", suffix: isImport ? "?imported" : "" };
    });
    build.onLoad({ filter: /./, namespace: "built-in" }, ({ path, suffix }) => {
      // As CommonJS, it would be imported by copying all of its properties.
      if (path === "process") return { contents: suffix ? "export default process;" : "module.exports = process;" };
      return { contents: `module.exports = process.getBuiltinModule("${path}");` };
    });
  },
};

/** The list of public suffixes takes as long to load as the library, and only partitions need it. */
const lazySuffixes: esbuild.Plugin = {
  name: "public suffixes on demand",
  setup(build) {
    build.onResolve({ filter: /^tldts$/ }, ({ namespace }) => {
      return { path: "tldts", namespace: "lazy", external: namespace === "lazy" };
    });
    build.onLoad({ filter: /./, namespace: "lazy" }, () => {
      return { contents: `export const getDomain = (...args) => require("tldts").getDomain(...args);` };
    });
  },
};

/**
 * The text of a part's file. `build` tells this build of the package from any other.
 *
 * A test runner may load a package many times for one global object. The copies would know nothing of each other's
 * stores and classes, so every load but the first gets what the first has made.
 */
function fileOf({ file, isReloaded }: Part, code: string, build: string): string {
  const once = `const byGlobal = process[Symbol.for("originfs ${build}")] ??= new WeakMap();
  if (!byGlobal.has(globalThis)) byGlobal.set(globalThis, {});
  return byGlobal.get(globalThis)["${file}"] ??= run({});`;
  return `// ${build}
"use strict";
module.exports = ((process) => {
  if (!process.getBuiltinModule) {
    throw new Error("originfs needs Node 20.16, or 22.3 or later. This is Node " + process.versions.node + ".");
  }
  // A bundler that takes this file in may leave it no __filename.
  const file = typeof __filename === "string" ? __filename : process.argv[1] ?? "bundle";
  // The library looks for its other files beside the entry points, which are one folder up.
  const bundlePath = file.replace(/parts[/\\\\](library[-a-z]*\\.js)$/, "$1");
  const bundleUrl = process.getBuiltinModule("url").pathToFileURL(bundlePath).href;
  const build = "${build}";
  const webClasses = new Proxy({}, {
    get: (_, name) => globalThis[name] ?? process.getBuiltinModule("vm").runInThisContext(name),
  });
  ${isReloaded ? "return run({});" : once}

  function run(exports) {
${code}
    return exports;
  }
})(${PROCESS});
`;
}

/** The files of a part, by their names. One that is cached is a small file in front of the one with its code. */
function filesOf(part: Part, code: string, build: string): Record<string, string> {
  const text = fileOf(part, code, build);
  if (!part.isCached) return { [part.file]: text };
  const codeFile = part.file.replace(/\.js$/, "-code.js");
  // A bundler follows the `require`, and leaves this file under another name.
  const front = `"use strict";
module.exports = ((process) => {
  const isInstalled = typeof __filename === "string" && /parts[/\\\\]${
    part.file.replace(".", "\\.")
  }$/.test(__filename);
  if (!isInstalled || !process.getBuiltinModule || process.versions.bun) return undefined;
  return require("./${CODE_CACHE}")(__filename.replace(/\\.js$/, "-code.js"), "${build}");
})(${PROCESS}) ?? require("./${codeFile}");
`;
  return { [part.file]: front, [codeFile]: text };
}

async function buildPart({ file }: Part, offered: Set<string>): Promise<{ code: string; inputs: string[] }> {
  const own = [...offered].filter((module) => partOf(module) === file).sort();
  const loaders = own.map((module) => `exports["${module}"] = () => require("./${module}");`);
  const { metafile, outputFiles } = await esbuild.build({
    stdin: { contents: loaders.join("\n"), resolveDir: PROJECT },
    absWorkingDir: PROJECT,
    write: false,
    bundle: true,
    // Comments and indentation are a third of what the runtime would have to read. Names stay, for stack traces.
    minifyWhitespace: true,
    lineLimit: 160,
    // Each module is named by its path, which must not depend on where node_modules really is.
    preserveSymlinks: true,
    format: "cjs",
    platform: "node",
    target: "node20",
    mainFields: ["module", "main"],
    plugins: [sourcesOf(file, offered), builtInModules, lazySuffixes],
    metafile: true,
    define: {
      "import.meta.url": "bundleUrl",
      ...Object.fromEntries(WEB_CLASSES.map((name) => [name, `webClasses.${name}`])),
    },
  });
  return { code: outputFiles[0].text, inputs: Object.keys(metafile.inputs) };
}

/** Writes the parts to a folder, with a way to each of `entries`. Returns the folders of the packages that are in them. */
export async function bundle(entries: string[], folder: string): Promise<string[]> {
  // Their names end in .js, since some older set-ups of Jest send any .cjs file of a package through an old Babel.
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, "package.json"), `{ "type": "commonjs" }\n`);
  const offered = new Set([...entries, ...PROGRAMS, ...LOADED_LATE]);
  const built = [];
  for (const part of PARTS) built.push({ part, ...await buildPart(part, offered) });
  await esbuild.stop();

  const build = createHash("sha256").update(built.map(({ code }) => code).join()).digest("hex").slice(0, 16);
  const forThreads = Object.fromEntries(
    PROGRAMS.map((module) => [module, `module.exports = ${loaderOf(module, ".")};`]),
  );
  const add = (name: string, text: string, isInThreads?: boolean) => {
    writeFileSync(join(folder, name), text);
    if (isInThreads) forThreads[`./${name}`] = text;
  };
  add(CODE_CACHE, readFileSync(join(PROJECT, "scripts", CODE_CACHE), "utf8"), true);
  for (const { part, code } of built) {
    for (const [name, text] of Object.entries(filesOf(part, code, build))) add(name, text, part.isInThreads);
  }
  add(`thread-${build}.js`, `${loaderOf(PROGRAMS[0], ".")};\n`);
  // As text, a thread's code goes wherever a bundler takes the library.
  writeFileSync(join(folder, "library-as-text.js"), `module.exports = ${JSON.stringify(forThreads)};\n`);

  const inputs = built.flatMap(({ inputs }) => inputs);
  const packages = inputs.flatMap((path) => /.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []);
  return [...new Set(packages)].sort();
}
