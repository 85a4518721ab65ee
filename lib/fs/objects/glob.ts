// `glob`, in its three forms.
import type { Dirent, Stats } from "node:fs";
import { posix } from "node:path";
import type { Job } from "../../base/mod.ts";
import { reportUncaught } from "../../web/mod.ts";
import { toPath } from "../arguments.ts";
import { inLaterTurn } from "../callbacks.ts";
import { toBoolean, toFunction, toInteger, toObject, toText, wrongType } from "../checks.ts";
import { ignoring } from "../errors.ts";
import { Dirent as Entry } from "../stats.ts";
import type { Door } from "./door.ts";
import { matcherOf, type Segment, segmentsOf } from "./patterns.ts";

/** A path that has matched the segments of a pattern before `index`. */
interface Visit {
  readonly path: string;
  readonly pattern: number;
  readonly index: number;
  /** The real directories that the way here has listed. They are kept only if links are followed. */
  readonly above: readonly string[];
}

/** What makes a path match nothing. Any other error, such as that of a damaged store, is the caller's to know. */
const NO_MATCH = ["ENOENT", "ENOTDIR", "ELOOP", "EACCES", "EINVAL", "ENAMETOOLONG"];

function toStrings(list: unknown, name: string): string[] {
  if (!Array.isArray(list)) throw wrongType(name, "an instance of Array", list);
  return list.map((item, index) => toText(item, `${name}[${index}]`));
}

/** One search. It lists only the directories that a pattern can match in. */
class Search {
  readonly #door: Door;
  readonly #patterns: Segment[][];
  readonly #cwd: string;
  readonly #withFileTypes: boolean;
  readonly #followsLinks: boolean;
  readonly #maxDepth: number;
  readonly #excluded: ((path: string) => boolean)[] = [];
  readonly #exclude: ((entry: unknown) => unknown) | undefined;
  readonly #waiting: Visit[] = [];
  readonly #visited = new Set<string>();
  readonly #matched = new Set<string>();
  #found: unknown[] = [];

  constructor(door: Door, pattern: unknown, options: unknown = {}) {
    const { cwd, exclude, followSymlinks, maxDepth, withFileTypes } = toObject(options, "options");
    this.#door = door;
    this.#cwd = toPath(cwd ?? ".");
    this.#withFileTypes = !!withFileTypes;
    this.#followsLinks = toBoolean(followSymlinks ?? false, "options.followSymlinks");
    this.#maxDepth = (maxDepth ?? Infinity) === Infinity ? Infinity : toInteger(maxDepth, "options.maxDepth", 0);
    if (typeof exclude === "function") this.#exclude = exclude as (entry: unknown) => unknown;
    else this.#excluded = toStrings(exclude ?? [], "options.exclude").map((text) => matcherOf(this.#absolute(text)));
    const texts = typeof pattern === "object" ? toStrings(pattern, "patterns") : [toText(pattern, "patterns")];
    this.#patterns = texts.flatMap((text) => segmentsOf(text));
    this.#patterns.forEach(([first], pattern) => {
      const start = first === "" ? { path: "/", index: 1 } : { path: ".", index: 0 };
      this.#queue({ ...start, pattern, above: [] });
    });
  }

  get isDone(): boolean {
    return this.#waiting.length === 0;
  }

  #absolute(path: string): string {
    return posix.resolve("/", this.#cwd, path);
  }

  #depthOf(path: string): number {
    if (this.#maxDepth === Infinity) return 0;
    return posix.relative(this.#absolute("."), this.#absolute(path)).split("/").filter(Boolean).length;
  }

  #isExcluded(path: string, suffix = ""): boolean {
    return this.#excluded.some((matches) => matches(this.#absolute(path) + suffix));
  }

  #look<T>(name: string, path: string, options?: object): Job<T | undefined> {
    return ignoring(NO_MATCH, this.#door.job<T>(name, this.#absolute(path), options));
  }

  #direntAt(path: string, type: Stats | Dirent): unknown {
    const full = posix.isAbsolute(path) ? path : posix.join(this.#cwd, path);
    const kind = { directory: type.isDirectory(), isLink: type.isSymbolicLink() };
    return new Entry(posix.basename(full), posix.dirname(full), kind);
  }

  #match(path: string, type: Stats | Dirent): void {
    if (this.#matched.has(path) || this.#isExcluded(path) || this.#depthOf(path) > this.#maxDepth) return;
    this.#matched.add(path);
    this.#found.push(this.#withFileTypes ? this.#direntAt(path, type) : path);
  }

  #queue(visit: Visit): void {
    const key = `${visit.pattern} ${visit.index} ${visit.path}`;
    if (!this.#visited.has(key)) this.#waiting.push(visit);
    this.#visited.add(key);
  }

  /** Goes on at a path, with the segment at `index`. */
  #enter(from: Visit, path: string, index: number, type: Stats | Dirent): void {
    if (this.#isExcluded(path) || this.#isExcluded(path, "/")) return;
    if (this.#exclude?.(this.#withFileTypes ? this.#direntAt(path, type) : path)) return;
    this.#queue({ ...from, path, index });
  }

  *#isDirectory(path: string, type: Stats | Dirent, followsLinks = this.#followsLinks): Job<boolean> {
    if (!type.isSymbolicLink() || !followsLinks) return type.isDirectory();
    return !!(yield* this.#look<Stats>("stat", path))?.isDirectory();
  }

  /** A name that is spelled out needs no listing, and leads through a link. */
  *#visitName(visit: Visit, name: string, isLast: boolean): Job<void> {
    const path = posix.join(visit.path, name);
    const stats = yield* this.#look<Stats>("lstat", path);
    if (!stats) return;
    if (!isLast) this.#enter(visit, path, visit.index + 1, stats);
    // An empty name stands for a slash at the end.
    else if (name !== "" || (yield* this.#isDirectory(path, stats, true))) this.#match(path, stats);
  }

  /** A directory's entries, and the visit with that directory on its way. None if a link has led in a circle. */
  *#list(visit: Visit): Job<[Dirent[], Visit]> {
    const isOnWayToCwd = this.#absolute(".").startsWith(posix.join(this.#absolute(visit.path), "/"));
    if (this.#depthOf(visit.path) >= this.#maxDepth && !isOnWayToCwd) return [[], visit];
    const real = this.#followsLinks ? yield* this.#look<string>("realpath", visit.path) : undefined;
    if (real && visit.above.includes(real)) return [[], visit];
    const entries = yield* this.#look<Dirent[]>("readdir", visit.path, { withFileTypes: true });
    return [entries ?? [], real ? { ...visit, above: [...visit.above, real] } : visit];
  }

  /** An entry against the segment at `index`, which is not `**`. */
  *#tryEntry(from: Visit, entry: Dirent, index: number): Job<void> {
    const segments = this.#patterns[from.pattern];
    const segment = segments[index];
    if (typeof segment === "string" ? segment !== entry.name : !segment?.test(entry.name)) return;
    const path = posix.join(from.path, entry.name);
    if (index === segments.length - 1) this.#match(path, entry);
    else if (yield* this.#isDirectory(path, entry)) this.#enter(from, path, index + 1, entry);
  }

  /** `**` stands for no directory, or for one that is not hidden and then for itself again. */
  *#visitGlobstar(visit: Visit): Job<void> {
    const { index } = visit;
    const segments = this.#patterns[visit.pattern];
    const next = segments[index + 1];
    const isLast = index === segments.length - 1;
    if (isLast) yield* this.#visitName(visit, ".", true);
    else if (next === "" || next === "." || next === ".." || next === null) this.#queue({ ...visit, index: index + 1 });
    const [entries, from] = yield* this.#list(visit);
    for (const entry of entries) {
      if (this.#exclude?.(this.#withFileTypes ? entry : entry.name)) continue;
      yield* this.#tryEntry(from, entry, index + 1);
      if (entry.name.startsWith(".")) continue;
      const path = posix.join(visit.path, entry.name);
      if (yield* this.#isDirectory(path, entry)) this.#enter(from, path, index, entry);
      else if (isLast) this.#match(path, entry);
    }
  }

  /** Searches one more directory, and returns the matches that are new. */
  *advance(): Job<unknown[]> {
    const visit = this.#waiting.pop()!;
    const segments = this.#patterns[visit.pattern];
    const segment = segments[visit.index];
    this.#found = [];
    if (typeof segment === "string") {
      yield* this.#visitName(visit, segment, visit.index === segments.length - 1);
    } else if (segment === null) {
      yield* this.#visitGlobstar(visit);
    } else {
      const [entries, from] = yield* this.#list(visit);
      for (const entry of entries) yield* this.#tryEntry(from, entry, visit.index);
    }
    return this.#found;
  }

  *all(): Job<unknown[]> {
    const batches = [];
    while (!this.isDone) batches.push(yield* this.advance());
    return batches.flat();
  }
}

export function globsOf(door: Door) {
  return {
    globSync: (pattern: unknown, options?: unknown) => door.run(new Search(door, pattern, options).all()),
    glob(pattern: unknown, options: unknown, given?: unknown): void {
      const hasOptions = typeof options !== "function";
      const callback = toFunction(hasOptions ? given : options, "cb");
      const search = new Search(door, pattern, hasOptions ? options : undefined);
      inLaterTurn(door.runAsync(search.all())).then((found) => callback(null, found), callback).catch(reportUncaught);
    },
    async *globEach(pattern: unknown, options?: unknown): AsyncGenerator<unknown, void> {
      const search = new Search(door, pattern, options);
      while (!search.isDone) yield* await door.runAsync(search.advance());
    },
  };
}
