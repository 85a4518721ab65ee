// The examples in the documentation, and how to run them on Deno.
import fs, { readFileSync } from "node:fs";
import { join } from "node:path";
import { output, outputLater } from "./processes.js";
import { PROJECT } from "./stores.js";

/** The code blocks of one language under a heading of a page; "" is the part before the first. */
export function blocksOf(heading, language, page = "README.md") {
  const sections = readFileSync(PROJECT + page, "utf8").split(/^## /m);
  const section = heading ? sections.find((text) => text.startsWith(`${heading}\n`)) : sections[0];
  return [...section.matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, "gms"))].map(([, code]) => code);
}

/** What an example says it prints: the comments after the calls that print. */
export const promisedOutput = (code) =>
  [...code.matchAll(/(?:console\.log|controls\.explore)\(.*; \/\/ (.*)/g)].map(([, line]) => `${line}\n`).join("");

/** Writes an example to a folder, with the package's name leading to this checkout. Returns how to run it. */
function prepareExample(code, folder, command = "run", name = "example.mjs") {
  const { exports } = JSON.parse(readFileSync(`${PROJECT}deno.json`, "utf8"));
  const local = code.replace(
    /"@originfs\/originfs([^"]*)"/g,
    (_, subpath) => JSON.stringify(join(PROJECT, exports[`.${subpath}`])),
  );
  fs.writeFileSync(folder(name), local);
  if (!fs.existsSync(folder("node_modules"))) fs.symlinkSync(`${PROJECT}node_modules`, folder("node_modules"));
  return [Deno.execPath(), [command, "-A", `--config=${PROJECT}deno.json`, name], { cwd: folder() }];
}

export const runExample = (...args) => output(...prepareExample(...args));
export const runExampleLater = (...args) => outputLater(...prepareExample(...args));

/** Runs a block of shell in a folder, with `originfs` leading to this checkout. */
export function runShell(code, folder) {
  const command = [Deno.execPath(), "run", "-A", `${PROJECT}cli.ts`].map((word) => JSON.stringify(word)).join(" ");
  return output("bash", ["-euc", `originfs() { ${command} "$@"; }\n${code}`], { cwd: folder() });
}
