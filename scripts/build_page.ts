// Bundles explorer/ into the module from which the server serves it. That file is committed, so the explorer needs no
// build step in a clone, and goes wherever a registry, a bundler or `deno compile` takes the library.
import { readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import * as esbuild from "npm:esbuild@0.28.2";

const SOURCE = fileURLToPath(new URL("../explorer", import.meta.url));

export const BUILT_PAGE = new URL("../lib/explore/built_page.ts", import.meta.url);

/** The text of the module. */
export async function buildPage(): Promise<string> {
  const { outputFiles } = await esbuild.build({
    entryPoints: { app: "main.tsx", style: "style.css" },
    absWorkingDir: SOURCE,
    outdir: ".",
    write: false,
    bundle: true,
    minify: true,
    // The output must not depend on where node_modules really is.
    preserveSymlinks: true,
    format: "esm",
    jsx: "automatic",
    jsxImportSource: "preact",
  });
  await esbuild.stop();
  const files = Object.fromEntries(outputFiles.map(({ path, text }) => [basename(path), text]));
  files["index.html"] = readFileSync(join(SOURCE, "index.html"), "utf8");
  return `// Made by \`deno task build:page\` from explorer/, with Preact (MIT, © Jason Miller) and diff (BSD-3-Clause,
// © Kevin Decker). Change the source, not this.
// deno-fmt-ignore-file
// deno-lint-ignore-file

export const PAGE_FILES: Record<string, string> = ${JSON.stringify(files, null, 2)};
`;
}

if (import.meta.main) writeFileSync(BUILT_PAGE, await buildPage());
