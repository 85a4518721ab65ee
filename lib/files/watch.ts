// Tells watchers of the changes near their paths. A connection reads each change once, however many are watching.
import { Fault } from "../base/mod.ts";
import { type ChangeListener, keyText, MAX_OPEN, type News, type Volume } from "../buckets/mod.ts";
import type { Place } from "./files.ts";
import { PathIndex } from "./names/path_index.ts";
import { endOfWatch, eventsFor, toPathChange, type WatchEvent, type WatchScope } from "./watch_events.ts";

interface Watch extends WatchScope {
  readonly bucket: number;
  readonly owner: string;
  /** The last change that was made before the watch began. */
  readonly since: number;
  readonly report: (events: WatchEvent[]) => void;
}

/** All the watches of one connection. */
class Watchers implements ChangeListener {
  readonly #volume: Volume;
  readonly #active = new Set<Watch>();
  readonly #byBucket = new Map<number, PathIndex<Watch>>();
  readonly #countByOwner = new Map<string, number>();
  /** Events that have yet to be reported, which are all for the same watches. */
  #batch = new Map<Watch, WatchEvent[]>();

  constructor(volume: Volume) {
    this.#volume = volume;
  }

  add(request: Omit<Watch, "since">): Watch {
    const count = this.#countByOwner.get(request.owner) ?? 0;
    if (count >= MAX_OPEN) {
      throw new Fault("too-many-open", `An origin can observe at most ${MAX_OPEN} entries. Disconnect some observers.`);
    }
    const watch = { ...request, since: this.#volume.changes.listen(this) };
    const index = this.#byBucket.get(watch.bucket) ?? new PathIndex();
    index.add(watch.path, watch);
    this.#byBucket.set(watch.bucket, index);
    this.#countByOwner.set(watch.owner, count + 1);
    this.#active.add(watch);
    return watch;
  }

  delete(watch: Watch): void {
    if (!this.#active.delete(watch)) return;
    const index = this.#byBucket.get(watch.bucket)!;
    index.delete(watch.path, watch);
    if (index.isEmpty) this.#byBucket.delete(watch.bucket);
    this.#countByOwner.set(watch.owner, this.#countByOwner.get(watch.owner)! - 1);
    if (this.#active.size === 0) this.#volume.changes.forget(this);
  }

  buckets(): Iterable<number> {
    return this.#byBucket.keys();
  }

  hear({ entries, lost, gone }: News): void {
    const allIn = (buckets: readonly number[]) => buckets.flatMap((id) => this.#byBucket.get(id)?.below([]) ?? []);
    this.#queue(allIn(lost), ({ path }) => [{ type: "unknown", path }]);
    for (const entry of entries) {
      const index = this.#byBucket.get(entry.bucket);
      if (!index || entry.type !== "file") continue;
      const change = toPathChange(entry.body);
      const nearOldPath = change.from ? [...index.above(change.from), ...index.below(change.from)] : [];
      const near = new Set([...change.to ? index.above(change.to) : [], ...nearOldPath]);
      this.#queue([...near], (watch) => entry.sequence > watch.since ? eventsFor(watch, change) : []);
    }
    this.#queue(allIn(gone), endOfWatch);
    this.#report();
  }

  /** A batch ends where the next change is for other watches, so that all callbacks run in the order of the changes. */
  #queue(candidates: Watch[], eventsOf: (watch: Watch) => WatchEvent[]): void {
    const hits = candidates.map((watch) => ({ watch, events: eventsOf(watch) })).filter(({ events }) => events.length);
    if (hits.length === 0) return;
    if (hits.length !== this.#batch.size || !hits.every(({ watch }) => this.#batch.has(watch))) this.#report();
    for (const { watch, events } of hits) {
      if (!this.#batch.has(watch)) this.#batch.set(watch, []);
      this.#batch.get(watch)!.push(...events);
    }
    if (hits.some(({ events }) => events.at(-1)!.type === "errored")) this.#report();
  }

  #report(): void {
    const batch = this.#batch;
    this.#batch = new Map();
    for (const [watch, events] of batch) {
      if (!this.#active.has(watch)) continue;
      if (events.at(-1)!.type === "errored") this.delete(watch);
      watch.report(events);
    }
  }
}

/**
 * Reports changes at a place from now on, in batches, whichever process makes them. `report` must not throw. Returns a
 * function that stops it.
 *
 * @throws {Fault} If nothing is there.
 */
export function watch({ files, path }: Place, recursive: boolean, report: (events: WatchEvent[]) => void): () => void {
  const { volume } = files;
  files.stat(path);
  const bucket = files.ensure().bucket.record()?.id ?? -1;
  const watchers = volume.service(Watchers);
  const added = watchers.add({ bucket, owner: keyText(files.key), path, recursive, report });
  return () => watchers.delete(added);
}
