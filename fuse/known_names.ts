// The names that the kernel has been given, and so may have in its cache.

const MAX_NAMES = 200_000;

/** The names that the kernel may have cached. It may hold too many, since the kernel drops names without telling. */
export class KnownNames {
  readonly #names = new Set<string>();
  #hasOverflowed = false;

  add(directory: number, name: string): void {
    if (this.#hasOverflowed) return;
    this.#names.add(`${directory}/${name}`);
    this.#hasOverflowed = this.#names.size > MAX_NAMES;
    if (this.#hasOverflowed) this.#names.clear();
  }

  /** Forgets a name that the kernel is about to drop. Returns whether it may have had it. */
  take(directory: number, name: string): boolean {
    return this.#names.delete(`${directory}/${name}`) || this.#hasOverflowed;
  }
}
