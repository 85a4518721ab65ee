// sessionStorage's values, which are in memory and last as long as their page.

import { MAX_STORAGE_LENGTH, storageFullFault, storedLength, type ValueMap } from "../../records/mod.ts";

/** A page's own values. */
export class SessionValues implements ValueMap {
  readonly #values = new Map<string, string>();
  #length = 0;
  #keys: string[] | undefined;

  get(key: string): string | null {
    return this.#values.get(key) ?? null;
  }

  keys(): readonly string[] {
    return this.#keys ??= [...this.#values.keys()];
  }

  set(key: string, value: string | null): void {
    const length = this.#length + storedLength(key, value) - storedLength(key, this.get(key));
    if (length > MAX_STORAGE_LENGTH) throw storageFullFault(key);
    this.#length = length;
    this.#keys = undefined;
    if (value === null) this.#values.delete(key);
    else this.#values.set(key, value);
  }

  clear(): void {
    this.#values.clear();
    this.#length = 0;
    this.#keys = undefined;
  }
}
