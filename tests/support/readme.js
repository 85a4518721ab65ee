import { readFileSync } from "node:fs";
import { PROJECT } from "./stores.js";

/** The code blocks of one language under a heading of a page; "" is the part before the first. */
export function blocksOf(heading, language, page = "README.md") {
  const sections = readFileSync(PROJECT + page, "utf8").split(/^## /m);
  const section = heading ? sections.find((text) => text.startsWith(`${heading}\n`)) : sections[0];
  return [...section.matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, "gms"))].map(([, code]) => code);
}

/** What an example says it prints: the comments after its console.log calls. */
export const promisedOutput = (code) =>
  [...code.matchAll(/console\.log\(.*; \/\/ (.*)/g)].map(([, line]) => `${line}\n`).join("");
