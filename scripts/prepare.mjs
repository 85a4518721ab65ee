// npm's `prepare` step, which `npm pack` and an install from git both run: builds npm/ with the Deno that npm provides.
import { execSync } from "node:child_process";
import { existsSync } from "node:fs";

// `npm pack` in a fresh clone installs nothing first. It reads our standard output, so nothing may go there.
const run = (command) => execSync(command, { stdio: ["ignore", 2, 2] });
if (!existsSync("node_modules/deno")) {
  run("npm install --include=dev --ignore-scripts --no-save --no-dry-run --loglevel=error");
}
run("deno run -A scripts/build_npm.ts");
