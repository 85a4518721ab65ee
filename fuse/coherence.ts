import { ChangeFeed } from "../lib/sandbox/change_feed.ts";
import { isWithin } from "../lib/sandbox/paths.ts";
import type { Volume } from "../lib/sandbox/volume.ts";
import { CACHE_MS, nodeOf, type Place } from "./layout.ts";
import { Refusal } from "./operations.ts";

/**
 * Keeps the kernel's caches from misleading anyone about changes that it did not make itself.
 *
 * Changed attributes are expired at once. A cached name cannot safely be dropped from here, and it is the dangerous
 * kind: after another process renames `a` to `b`, `echo > a` would overwrite `b`. So while such a name may be cached,
 * a thread's first use of what it led to gets ESTALE, upon which the kernel looks the whole path up again and retries.
 */
export class Coherence {
  readonly #volume: Volume;
  readonly #expire: (node: number) => void;
  readonly #feed: ChangeFeed;
  /** Inodes that have lost their names, or 0 for possibly any, with when the kernel will have forgotten those. */
  readonly #displaced = new Map<number, number>();
  readonly #refused = new Set<string>();

  constructor(volume: Volume, expire: (node: number) => void) {
    this.#volume = volume;
    this.#expire = expire;
    this.#feed = new ChangeFeed(volume, (entries, missed) => {
      if (missed) this.displace(0);
      for (const { source, kind, inode, parent, old_parent } of entries) {
        if (source === volume.holders.self) continue;
        if (kind === "moved" || kind === "disappeared") this.displace(inode);
        else this.expire(inode);
        if (kind !== "modified") this.expire(parent);
        if (old_parent) this.expire(old_parent);
      }
    });
  }

  /** An inode's attributes have changed behind the kernel's back. */
  expire(inode: number): void {
    if (inode > 0) this.#expire(nodeOf(inode));
  }

  /** An inode has been moved or removed behind the kernel's back. */
  displace(inode: number): void {
    this.#displaced.delete(inode);
    this.#displaced.set(inode, performance.now() + CACHE_MS + 100);
    this.#refused.clear();
    this.expire(inode);
  }

  /** Learns of other processes' changes now, rather than at the next poll. */
  catchUp(): void {
    this.#feed.poll();
  }

  #isDoubtful(place: Place): boolean {
    for (const [inode, until] of this.#displaced) {
      if (until > performance.now()) break;
      this.#displaced.delete(inode);
    }
    if (this.#displaced.size === 0 || place.kind !== "entry" || place.root) return false;
    return this.#displaced.has(0) || isWithin(this.#volume, place.inode.id, (id) => this.#displaced.has(id));
  }

  /** @throws {Refusal} ESTALE, once, if `caller` may have reached one of these places by a name that is out of date. */
  assertReached(caller: number, ...places: Place[]): void {
    if (!places.some((place) => this.#isDoubtful(place))) return;
    const attempt = `${caller} ${places.map(({ node }) => node)}`;
    if (this.#refused.has(attempt)) return;
    this.#refused.add(attempt);
    throw new Refusal("ESTALE");
  }
}
