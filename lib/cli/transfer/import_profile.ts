// The parts of the `import` command that are about a Chromium profile.
import { setFlagsFromString } from "node:v8";
import { formatSize } from "../../base/mod.ts";
import type { Volume } from "../../buckets/mod.ts";
import { loadProfile, type Sources } from "../../transfer/mod.ts";
import { type Address, inPartition, isAddress, keyFields, parseAddress } from "../address.ts";
import { type Flags, UsageError } from "../command.ts";
import { jsonLines, printLines, warn } from "../output.ts";

const HEADINGS = ["total", "files", "IndexedDB", "localStorage", "caches", "workers"];
const COLUMN_WIDTH = 13;

function wantedOrigin(address: Address | undefined, flags: Flags): string | undefined {
  if (address?.root || flags.has("top-level-site")) {
    throw new UsageError("A profile's files go to their own roots and partitions. Give an origin alone, or no URL.");
  }
  return address?.key.origin;
}

/** Checks a profile, and gives the function that makes its sources for a store. */
export async function openProfile(
  folder: string,
  address: Address | undefined,
  flags: Flags,
): Promise<(volume: Volume) => Sources> {
  const origin = wantedOrigin(address, flags);
  const { profileSources, scanProfile } = await loadProfile();
  // Records stream through, so a larger young generation would gain no speed, and cost 140 MiB. Deno ignores this.
  setFlagsFromString("--semi-space-growth-factor=1");
  const profile = scanProfile(folder, origin);
  return (volume) => profileSources(volume, profile, flags.has("temporary"));
}

const row = (cells: string[], name: string) => `${cells.map((cell) => cell.padStart(COLUMN_WIDTH)).join(" ")}  ${name}`;

/** `import --list`. It also takes the operands of an import, and then leaves the store alone. Returns the exit status. */
export async function listProfile(operands: string[], flags: Flags): Promise<number> {
  const hasStore = operands.length > 2 || (operands.length === 2 && !isAddress(operands[1]));
  const [folder, url] = hasStore ? operands.slice(1) : operands;
  const origin = wantedOrigin(url ? parseAddress(url, flags) : undefined, flags);
  const { listOrigins, ScannedProfile } = await loadProfile();
  const profile = new ScannedProfile(folder, origin);
  const origins = listOrigins(profile).map(({ sizes, ...key }) => {
    const size = Object.values(sizes).reduce((sum, bytes) => sum + bytes);
    return { key, sizes: { size, ...sizes } };
  });
  for (const { about, message } of profile.notices) warn(`${about === "ignored" ? about : "skipped"}: ${message}`);
  if (flags.has("json")) {
    await printLines(jsonLines(origins.map(({ key, sizes }) => ({ ...keyFields(key), ...sizes }))));
  } else {
    const rows = origins.map(({ key, sizes }) =>
      row(Object.values(sizes).map(formatSize), inPartition(key.origin, key))
    );
    await printLines([row(HEADINGS, "origin"), ...rows]);
  }
  return profile.notices.some(({ about }) => about === "lost") ? 1 : 0;
}
