// Tells the kinds of script apart. A browser does not ask package.json, and a bundler looks at the syntax.

import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import vm from "node:vm";
import { native } from "../base/mod.ts";

const packageTypes = new Map<string, unknown>();

function compiles(compile: () => unknown): boolean {
  try {
    compile();
    return true;
  } catch {
    return false;
  }
}

/** Whether a source can run as a classic script, which one with an `import` statement or with types cannot. */
export function isClassicScript(source: string): boolean {
  return compiles(() => new vm.Script(source));
}

/** Whether a classic script may call `import()`. The word in a comment counts too, which does no harm. */
export function mayImport(source: string): boolean {
  return /\bimport\b/.test(source);
}

/** Whether a source can run as CommonJS. The engine decides, so the word `import` in a comment means nothing. */
export function canBeCommonJs(source: string): boolean {
  return compiles(() => vm.compileFunction(source.replace(/^#!/, "//"), ["exports", "require", "module"]));
}

function packageTypeIn(folder: string): unknown {
  if (!packageTypes.has(folder)) {
    const manifest = join(folder, "package.json");
    const above = () => (dirname(folder) === folder ? undefined : packageTypeIn(dirname(folder)));
    packageTypes.set(folder, existsSync(manifest) ? JSON.parse(readText(manifest)).type : above());
  }
  return packageTypes.get(folder);
}

/** Whether a file of JavaScript is CommonJS. */
export function isCommonJs(path: string, source: string): boolean {
  if (/\.[cm]js$/.test(path)) return path.endsWith(".cjs");
  return packageTypeIn(dirname(path)) !== "module" && canBeCommonJs(source);
}

/** A file's text, as a browser decodes a script. */
export function readText(path: string): string {
  return new native.TextDecoder().decode(readFileSync(path));
}
