// Bundles the source for Node, as CommonJS, in a few parts.
//
// A runtime has to read all of a file before it runs any of it, so a program that only opens a store should not load
// the command. Each module is in exactly one part, and runs only when it is first needed.
import { readFileSync } from "node:fs";
import { join, relative } from "node:path";
import * as esbuild from "npm:esbuild@0.28.2";
import { forNode, PROJECT } from "./compile.ts";

/** From the top down: a part uses only those after it. A module belongs to the first whose pattern it matches. */
const PARTS: [file: string, modules: RegExp][] = [
  ["library-tools.cjs", /^(cli\.ts|transfer\.ts|fuse\/|lib\/(cli|explore|webdav|server|transfer|check)\/)/],
  ["library-fs.cjs", /^lib\/(fs|posix)\//],
  ["library-browser.cjs", /^lib\/(browser|cordova)\//],
  ["library.cjs", /./],
];

function partOf(module: string): string {
  return PARTS.find(([, modules]) => modules.test(module))![0];
}

/** An expression for the exports of a module, which is named by its path in the project. */
export function loaderOf(module: string): string {
  return `require("./${partOf(module)}")["${module}"]()`;
}

/** Reads our sources as Node needs them. A module of another part is left out, and added to `offered`. */
function sourcesOf(part: string, offered: Set<string>): esbuild.Plugin {
  return {
    name: "sources for Node",
    setup(build) {
      build.onResolve({ filter: /^\..*\.js$/ }, ({ path, resolveDir, importer }) => {
        if (!importer.endsWith(".ts")) return undefined;
        const source = join(resolveDir, path.replace(/\.js$/, ".ts"));
        const module = relative(PROJECT, source).replaceAll("\\", "/");
        if (partOf(module) === part) return { path: source };
        offered.add(module);
        return { path: module, namespace: "elsewhere" };
      });
      build.onLoad({ filter: /./, namespace: "elsewhere" }, ({ path }) => {
        return { contents: `module.exports = ${loaderOf(path)};` };
      });
      build.onResolve({ filter: /^\.\/library.*\.cjs$/ }, ({ path }) => ({ path, external: true }));
      build.onLoad(
        { filter: /\.ts$/ },
        ({ path }) => ({ contents: forNode(readFileSync(path, "utf8")), loader: "ts" }),
      );
    },
  };
}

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

/** A bundler that takes one of these files in may leave it no `__filename`. */
const BANNER = `"use strict";
const bundleUrl = require("node:url").pathToFileURL(typeof __filename === "string" ? __filename : ".").href;`;

/** Writes the parts to a folder, with a way to each of `entries`. Returns the names of the packages that are in them. */
export async function bundle(entries: string[], folder: string): Promise<string[]> {
  const offered = new Set(entries);
  const inputs: string[] = [];
  for (const [part] of PARTS) {
    const own = [...offered].filter((module) => partOf(module) === part).sort();
    const loaders = own.map((module) => `exports["${module}"] = () => require("./${module}");`);
    const { metafile } = await esbuild.build({
      stdin: { contents: loaders.join("\n"), resolveDir: PROJECT },
      absWorkingDir: PROJECT,
      outfile: join(folder, part),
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
      plugins: [sourcesOf(part, offered), lazySuffixes],
      metafile: true,
      banner: { js: BANNER },
      define: { "import.meta.url": "bundleUrl" },
    });
    inputs.push(...Object.keys(metafile.inputs));
  }
  await esbuild.stop();
  const packages = inputs.flatMap((path) => /node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(path)?.[1] ?? []);
  return [...new Set(packages)].sort();
}
