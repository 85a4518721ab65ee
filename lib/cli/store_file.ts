// Opening the store that a command names.
import { Fault, quote, runtime } from "../base/mod.ts";
import type { Volume } from "../buckets/mod.ts";
import { openVolume } from "../kinds/mod.ts";
import { isAddress } from "./address.ts";
import { UsageError } from "./command.ts";

/** What a command needs of its store. Only "create" makes one that is missing. */
export type Access = "read" | "salvage" | "change" | "create";

export function assertStoreName(path: string): void {
  if (isAddress(path) || path === "-" || path === ":memory:") {
    throw new UsageError(`The first argument is the store's file, not ${quote(path)}`);
  }
}

/** Opens the store that a command's first argument names, for as long as `body` runs. */
export async function withStore<T>(path: string, access: Access, body: (volume: Volume) => T | Promise<T>): Promise<T> {
  assertStoreName(path);
  if (access === "change" && !runtime.stat(path)) throw new Fault("not-found", `There is no store at ${quote(path)}`);
  const volume = openVolume(path, {
    readOnly: access === "read" || access === "salvage",
    salvage: access === "salvage",
  });
  try {
    const result = await body(volume);
    volume.settle();
    return result;
  } finally {
    volume.close();
  }
}
