import type { StorageKey } from "../store/catalog.ts";
import { Fault, quote } from "../store/fault.ts";
import { ensureOrigin } from "./lifetime.ts";
import { charge, ENTRY_COST } from "./quota.ts";
import type { Volume } from "./volume.ts";

/** In UTF-16 code units, for a key and for a value. */
const MAX_VALUE_LENGTH = 2_621_440;

/** One of Shared Storage's writes. */
export type ValueWrite =
  | { type: "set"; key: string; value: string; ignoreIfPresent: boolean }
  | { type: "append"; key: string; value: string }
  | { type: "delete"; key: string }
  | { type: "clear" };

function chargeOrigin(volume: Volume, origin: number, entries: number, length: number, what: string): void {
  charge(volume, { id: origin, origin, root: "", quota: null }, entries * ENTRY_COST + 2 * length, 0, () => what);
}

export function clearValues(volume: Volume, origin: number): void {
  const { count, length } = volume.values.clear(origin);
  chargeOrigin(volume, origin, -count, -length, "");
}

function apply(volume: Volume, origin: number, write: ValueWrite): void {
  if (write.type === "clear") return clearValues(volume, origin);
  const { key } = write;
  if (key === "" || key.length > MAX_VALUE_LENGTH) {
    throw new Fault("bad-input", `A shared storage key has 1 to ${MAX_VALUE_LENGTH} characters`);
  }
  const old = volume.values.get(origin, key);
  if (write.type === "set" && write.ignoreIfPresent && old !== undefined) return;
  const value = write.type === "delete" ? undefined : (write.type === "append" ? old ?? "" : "") + write.value;
  if (value && value.length > MAX_VALUE_LENGTH) {
    throw new Fault("bad-input", `The value of ${quote(key)} would pass ${MAX_VALUE_LENGTH} characters`);
  }
  const entries = Number(value !== undefined) - Number(old !== undefined);
  chargeOrigin(volume, origin, entries, entries * key.length + (value?.length ?? 0) - (old?.length ?? 0), key);
  if (value === undefined) volume.values.delete(origin, key);
  else volume.values.set(origin, key, value);
}

/** Applies writes to an origin's shared storage, all or none. They count against the origin's quota. */
export function writeValues(volume: Volume, key: StorageKey, writes: readonly ValueWrite[]): void {
  volume.write(() => writes.forEach((write) => apply(volume, ensureOrigin(volume, key).id, write)));
}

/** All of an origin's keys and values. */
export function readValues(volume: Volume, key: StorageKey): [string, string][] {
  return volume.read(() => {
    const origin = volume.catalog.origin(key);
    return origin ? volume.values.entries(origin.id) : [];
  });
}
