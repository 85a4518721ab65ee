// How a daemon gets at a store that this process has open.
import type { Volume, VolumeOptions } from "../buckets/mod.ts";

/** The arguments of `openVolume`. */
export interface StorePlan {
  store: string;
  volume: Pick<VolumeOptions, "quota" | "capacity" | "names" | "strict" | "readOnly">;
}

/** A private store moves to a file for this. One that has to stay in memory is named ":memory:". */
export function planFor(volume: Volume, readOnly: boolean): StorePlan {
  const { quota, capacity, names, strict } = volume.options;
  return {
    store: volume.share() ?? ":memory:",
    volume: { quota, capacity, names, strict, readOnly: readOnly || volume.readOnly },
  };
}
