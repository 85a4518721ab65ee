// The `local-storage` command.
import { Fault, quote } from "../../base/mod.ts";
import { LocalValues } from "../../records/mod.ts";
import { knownShelf, parseOriginAddress, PARTITION } from "../address.ts";
import type { Command } from "../command.ts";
import { toJson } from "../output.ts";
import { withStore } from "../store_file.ts";
import { LIMIT, printListing } from "./listings.ts";

export const localStorageCommand: Command = {
  name: "local-storage",
  operands: "STORE ORIGIN [KEY]",
  takesNames: true,
  summary: "Print an origin's localStorage, or one of its items",
  options: { ...LIMIT, ...PARTITION },
  examples: ["local-storage app.db https://example.com", "local-storage app.db https://example.com theme"],
  run([store, origin, only], flags) {
    const key = parseOriginAddress(origin, flags);
    return withStore(store, "read", (volume) => {
      const local = new LocalValues(knownShelf(volume, key));
      const keys = only === undefined ? local.keys() : [only];
      const items = keys.map((key) => ({ key, value: local.get(key) })).filter(({ value }) =>
        typeof value === "string"
      );
      if (only !== undefined && items.length === 0) throw new Fault("not-found", `localStorage has no ${quote(only)}`);
      return printListing(items, flags, { text: ({ key, value }) => [`${toJson(key)}  ${toJson(value)}`] });
    });
  },
};
