#!/usr/bin/env -S deno run -A
/**
 * The `originfs` command. Run it with `--help`.
 *
 * @module
 */
import { commandLine, main } from "./lib/cli/mod.ts";

main(commandLine()).then((status) => process.exitCode = status);
