// All the connections that one volume has to databases.

import type { RecordBottle } from "../records/mod.ts";
import type { LockNames } from "./lock_names.ts";
import { OpenBottle } from "./open_bottle.ts";

/** A service of a volume. */
export class Connections {
  readonly #bottles = new Map<string, OpenBottle>();
  /** Resolves once all the connections that were forced to close have told their programs. */
  forcedClosings: Promise<unknown> | undefined;

  /** Those in one bottle. The caller must go on to `join` them. */
  in(bottle: RecordBottle, { scope }: LockNames): OpenBottle {
    // In a read-only store, every bottle that is missing has the id 0.
    const key = `${scope} ${bottle.id}`;
    const open: OpenBottle = this.#bottles.get(key) ?? new OpenBottle(bottle, scope, () => {
      if (this.#bottles.get(key) === open) this.#bottles.delete(key);
    });
    this.#bottles.set(key, open);
    return open;
  }

  /** Notes a connection that has been forced to close. `reported` resolves once it has told its program. */
  noteForced(reported: Promise<void>): void {
    this.forcedClosings = this.forcedClosings?.then(() => reported) ?? reported;
  }
}
