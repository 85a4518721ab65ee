#!/usr/bin/env -S deno run -A
/**
 * The `originfs` command. Run it with `--help`.
 *
 * @module
 */
import { main } from "./lib/cli/mod.ts";

main(process.argv.slice(2)).then((status) => process.exitCode = status);
