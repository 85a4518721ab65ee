// The `check` command.
import { check } from "../../check/mod.ts";
import { formatUrl } from "../../web/mod.ts";
import type { Command } from "../command.ts";
import { jsonLines, printLines, warn } from "../output.ts";
import { withStore } from "../store_file.ts";

export const checkCommand: Command = {
  name: "check",
  operands: "STORE",
  summary: "Read every byte of a store and report any damage",
  options: { json: { help: "List the problems as JSON" } },
  examples: ["check app.db"],
  async run([store], flags) {
    const problems = (await withStore(store, "salvage", check)).map(({ rule, message, place }) => ({
      rule,
      message,
      url: place ? formatUrl(place.origin, place.root, place.path) : null,
      topLevelSite: place?.partition || null,
    }));
    const lines = problems.map(({ rule, message, url, topLevelSite }) =>
      `${url ?? store}${topLevelSite ? ` (under ${topLevelSite})` : ""}: ${message} [${rule}]`
    );
    await printLines(flags.has("json") ? jsonLines(problems) : lines.length > 0 ? lines : ["No damage found"]);
    if (problems.length === 0) return 0;
    warn("The store is damaged. To save the files that can still be read, run originfs export --rescue.");
    return 1;
  },
};
