// npm's `version` step. The version is set in package.json alone, but `deno publish` reads one only from deno.json.
import { readFileSync, writeFileSync } from "node:fs";

const { version } = JSON.parse(readFileSync("package.json", "utf8"));
writeFileSync("deno.json", readFileSync("deno.json", "utf8").replace(/(?<="version": ")[^"]*/, version));
