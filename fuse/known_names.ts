// The names that the kernel has been given, and so may have in its cache.

const MAX_NAMES = 200_000;

/** The names that the kernel may have cached. It may hold too many, since the kernel drops names without telling. */
export class KnownNames {
  readonly #byDirectory = new Map<number, Set<string>>();
  #count = 0;
  #hasOverflowed = false;

  add(directory: number, name: string): void {
    if (this.#hasOverflowed) return;
    let names = this.#byDirectory.get(directory);
    if (!names) {
      names = new Set();
      this.#byDirectory.set(directory, names);
    }
    if (names.has(name)) return;
    names.add(name);
    this.#count++;
    this.#hasOverflowed = this.#count > MAX_NAMES;
    if (this.#hasOverflowed) this.#byDirectory.clear();
  }

  /** Forgets a name that the kernel is about to drop. Returns whether it may have had it. */
  take(directory: number, name: string): boolean {
    const names = this.#byDirectory.get(directory);
    if (!names?.delete(name)) return this.#hasOverflowed;
    this.#count--;
    if (names.size === 0) this.#byDirectory.delete(directory);
    return true;
  }
}
