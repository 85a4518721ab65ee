// sessionStorage's values, which are in memory and last as long as their page.

import { MAX_STORAGE_LENGTH, storageFullFault, storedLength, type ValueMap } from "../../records/mod.ts";

/** The list of keys is kept up to date for this many removals after a look at it. Each has to search it. */
const REMOVALS_PER_LOOK = 32;

/** A page's own values. */
export class SessionValues implements ValueMap {
  readonly #values = new Map<string, string>();
  #length = 0;
  #keys: string[] | undefined;
  #removalsSinceLook = 0;

  get(key: string): string | null {
    return this.#values.get(key) ?? null;
  }

  keys(): readonly string[] {
    this.#removalsSinceLook = 0;
    return this.#keys ??= [...this.#values.keys()];
  }

  set(key: string, value: string | null): void {
    const length = this.#length + storedLength(key, value) - storedLength(key, this.get(key));
    if (length > MAX_STORAGE_LENGTH) throw storageFullFault(key);
    this.#length = length;
    if (value === null) return this.#remove(key);
    if (!this.#values.has(key)) this.#keys?.push(key);
    this.#values.set(key, value);
  }

  #remove(key: string): void {
    if (!this.#values.delete(key) || !this.#keys) return;
    this.#removalsSinceLook++;
    if (this.#removalsSinceLook > REMOVALS_PER_LOOK) this.#keys = undefined;
    else if (this.#keys.at(-1) === key) this.#keys.pop();
    else this.#keys.splice(this.#keys.indexOf(key), 1);
  }

  clear(): void {
    this.#values.clear();
    this.#length = 0;
    this.#keys = undefined;
  }
}
