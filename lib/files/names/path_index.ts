// Values kept by path, so that those near one path are found without looking at the rest.
import type { Path } from "./paths.ts";

/** A node of a tree of names. */
export class PathIndex<T> {
  readonly #values = new Set<T>();
  readonly #children = new Map<string, PathIndex<T>>();

  get isEmpty(): boolean {
    return this.#values.size === 0 && this.#children.size === 0;
  }

  /** This node and those on the way to `path`, as far as there are any. */
  #trail(path: Path): PathIndex<T>[] {
    const trail: PathIndex<T>[] = [this];
    for (const name of path) {
      const child = trail.at(-1)!.#children.get(name);
      if (!child) break;
      trail.push(child);
    }
    return trail;
  }

  add(path: Path, value: T): void {
    const trail = this.#trail(path);
    let node = trail.at(-1)!;
    for (const name of path.slice(trail.length - 1)) {
      const child = new PathIndex<T>();
      node.#children.set(name, child);
      node = child;
    }
    node.#values.add(value);
  }

  delete(path: Path, value: T): void {
    const trail = this.#trail(path);
    trail.at(-1)!.#values.delete(value);
    while (trail.length > 1 && trail.pop()!.isEmpty) trail.at(-1)!.#children.delete(path[trail.length - 1]);
  }

  /** The values at `path` and above it. */
  above(path: Path): T[] {
    return this.#trail(path).flatMap((node) => [...node.#values]);
  }

  /** The values at `path` and below it. */
  below(path: Path): T[] {
    const nodes = this.#trail(path).slice(path.length);
    for (const node of nodes) {
      for (const child of node.#children.values()) nodes.push(child);
    }
    return nodes.flatMap((node) => [...node.#values]);
  }
}
