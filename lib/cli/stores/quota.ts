// The `quota` command.
import { formatSize } from "../../base/mod.ts";
import { setStoreLimits, Shelf, storeLimits, type Volume } from "../../buckets/mod.ts";
import { inPartition, keyFields, optionalOrigin, PARTITION } from "../address.ts";
import { type Command, type Flags, UsageError } from "../command.ts";
import { printLines, toJson } from "../output.ts";
import { parseSize } from "../numbers.ts";
import { withStore } from "../store_file.ts";

const POOLS = ["temporary", "persistent"] as const;

/** The sizes given for these options. Null removes a stored one. */
function changes<T extends string>(flags: Flags, names: readonly T[]): [T, number | null][] {
  return names.filter((name) => flags.has(name)).map((name) => {
    const text = flags.get(name)!;
    return [name, text === "unset" ? null : parseSize(text)];
  });
}

function report(volume: Volume, shelves: Shelf[], json: boolean): string[] {
  const { quota: defaultQuota, capacity } = storeLimits(volume);
  const origins = shelves.map((shelf) => ({
    ...keyFields(shelf.key),
    temporary: shelf.estimate("temporary"),
    persistent: shelf.estimate("persistent"),
  }));
  if (json) return [toJson({ defaultQuota, capacity: capacity === Infinity ? null : capacity, origins })];
  return [
    `Default quota: ${formatSize(defaultQuota)}`,
    `Capacity: ${capacity === Infinity ? "no limit" : formatSize(capacity)}`,
    ...origins.flatMap((origin, i) => [
      inPartition(origin.origin, shelves[i].key),
      ...POOLS.map((pool) =>
        `  ${pool.padEnd(10)}  ${formatSize(origin[pool].usage)} of ${formatSize(origin[pool].quota)}`
      ),
    ]),
  ];
}

export const quotaCommand: Command = {
  name: "quota",
  operands: "STORE [ORIGIN]",
  summary: "Show or set quotas, and the store's capacity",
  options: {
    temporary: { value: "SIZE", help: "Set ORIGIN's quota for all but its persistent files; SIZE may be unset" },
    persistent: { value: "SIZE", help: "Set ORIGIN's quota for its persistent files" },
    default: { value: "SIZE", help: "Set the quota of origins that have none of their own" },
    capacity: { value: "SIZE", help: "Set the size of the store past which eviction starts" },
    ...PARTITION,
  },
  examples: ["quota app.db", "quota app.db https://example.com --persistent 500MB", "quota app.db --capacity unset"],
  run([store, origin], flags) {
    const key = optionalOrigin(origin, flags);
    const own = changes(flags, POOLS);
    const shared = changes(flags, ["default", "capacity"]);
    if (own.length > 0 && !key) throw new UsageError(`--${own[0][0]} needs an ORIGIN`);
    if (shared.length > 0 && key) {
      throw new UsageError(`--${shared[0][0]} is for the whole store, so it takes no ORIGIN`);
    }
    const isChange = own.length + shared.length > 0;
    return withStore(store, isChange ? "create" : "read", (volume) => {
      const shelf = key && new Shelf(volume, key);
      if (own.length > 0) shelf!.setQuotas(Object.fromEntries(own));
      const limits = shared.map(([name, bytes]) => [name === "default" ? "quota" : name, bytes]);
      if (limits.length > 0) setStoreLimits(volume, Object.fromEntries(limits));
      return printLines(report(volume, shelf ? [shelf] : Shelf.all(volume), flags.has("json")));
    });
  },
};
