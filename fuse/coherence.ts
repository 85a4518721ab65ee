// Keeps the kernel's caches from misleading anyone about changes that it did not make itself.
//
// Changed attributes are expired at once. A cached name cannot safely be dropped from here, and it is the dangerous
// kind: after another process renames `a` to `b`, `echo > a` would overwrite `b`. So while such a name may be cached,
// a use of what it led to gets ESTALE, upon which the kernel looks the whole path up again and retries. It does that
// only once, so the retry has to be recognized, and let through.
import { monotonicNow } from "../lib/base/mod.ts";
import type { News, Volume } from "../lib/buckets/mod.ts";
import { nodeOf, type PosixFileSystem, Refusal, type Stat } from "../lib/posix/mod.ts";
import { storeNode } from "./kernel_nodes.ts";

/** How long the kernel may trust what it was told. This bounds how late another process's change can show. */
export const CACHE_MS = 750;

/** Stands for any inode, when it is not known which have moved. */
const ANY = 0;
const MAX_RETRIES = 1024;

/** A system call that was refused, and that the kernel is now making again. */
interface Retry {
  /** The nodes that it may use, each with the number of displacements that were known when it was reached. */
  readonly reached: Map<number, number>;
  /** The names under which it has found nodes; undefined until its first lookup. */
  names: Map<number, string> | undefined;
  /**
   * The lookup that has found nothing. That ends the call, unless the kernel repeats it or goes on to create the name.
   */
  missed: string | undefined;
}

/** What a lookup has found, and whether a retry has found it already under another name. */
export interface Followed {
  stat: Stat;
  isSecondName: boolean;
}

/** Follows the journal, and knows which nodes the kernel may have under a name that they have lost. */
export class Coherence {
  readonly #volume: Volume;
  readonly #fs: PosixFileSystem;
  readonly #expire: (node: number) => void;
  /** Inodes that have lost their names: which displacement that was, and when the kernel will have forgotten. */
  readonly #displaced = new Map<number, { number: number; until: number }>();
  #displacements = 0;
  #hasUnreadNews = true;
  /** By thread. */
  readonly #retries = new Map<number, Retry>();

  /** `expire` makes the kernel forget a node's attributes. */
  constructor(volume: Volume, fs: PosixFileSystem, expire: (node: number) => void) {
    this.#volume = volume;
    this.#fs = fs;
    this.#expire = expire;
    volume.onOthersCommit(() => this.#hasUnreadNews = true);
    volume.changes.listen({ buckets: () => [], hear: (news) => this.#hear(news) });
  }

  /** Reads the journal, unless all that is new in it is this mount's own doing. It runs in a request's transaction. */
  #catchUp(): void {
    if (this.#hasUnreadNews) this.#volume.changes.poll();
    this.#hasUnreadNews = false;
  }

  #hear({ entries, outrun }: News): void {
    if (outrun) this.displace(ANY);
    for (const entry of entries) {
      if (entry.type !== "file" || entry.source === this.#volume.id) continue;
      const { kind, inode, parent, oldParent } = entry.body;
      if (kind === "modified" || kind === "appeared") this.#expireInode(inode);
      else this.displace(inode);
      if (kind !== "modified") this.#expireInode(parent);
      if (oldParent) this.#expireInode(oldParent);
    }
  }

  #expireInode(inode: number): void {
    if (inode > 0) this.#expire(nodeOf(inode));
  }

  /** An inode has been moved or removed behind the kernel's back. */
  displace(inode: number): void {
    this.#displacements++;
    this.#displaced.delete(inode);
    this.#displaced.set(inode, { number: this.#displacements, until: monotonicNow() + CACHE_MS + 100 });
    this.#expireInode(inode);
  }

  /** Whether a cached name may lead to this node, by a displacement after the given number of them. */
  isDoubtful(node: number, since = 0): boolean {
    if (this.#displaced.size === 0) return false;
    for (const [inode, { until }] of this.#displaced) {
      if (until > monotonicNow()) break;
      this.#displaced.delete(inode);
    }
    const hasMoved = (inode: number) => (this.#displaced.get(inode)?.number ?? 0) > since;
    return this.#fs.isBelow(node, (inode) => hasMoved(ANY) || hasMoved(inode));
  }

  /** @throws {Refusal} ESTALE, if `caller` may have reached one of these nodes by a name that is out of date. */
  assertReached(caller: number, nodes: number[]): void {
    this.#catchUp();
    const retry = this.#retries.get(caller);
    if (nodes.some((node) => this.isDoubtful(node, retry?.reached.get(node)))) throw new Refusal("ESTALE");
  }

  /**
   * Notes that a caller's request for these nodes has got ESTALE. They may be its working directory, and come again.
   */
  expectRetry(caller: number, nodes: number[]): void {
    this.#volume.changes.poll();
    if (this.#retries.size >= MAX_RETRIES) this.#retries.clear();
    const reached = new Map(nodes.map((node) => [node, this.#displacements]));
    this.#retries.set(caller, { reached, names: undefined, missed: undefined });
  }

  /**
   * Notes that a caller's lookup has got ESTALE, which the kernel may or may not answer with a retry. What the caller
   * finds from a sound directory downwards is let through, but the directory in which it looks next is not trusted.
   */
  allowRetry(caller: number): void {
    this.expectRetry(caller, []);
    this.#retries.get(caller)!.names = new Map();
  }

  /** Whether a caller is retrying without a lookup, as it does for a path under /proc/self/fd. */
  isRetryingDirectly(caller: number): boolean {
    return this.isRetrying(caller) && !this.#retries.get(caller)!.names;
  }

  /** Whether a caller is in the middle of a retry. */
  isRetrying(caller: number): boolean {
    const retry = this.#retries.get(caller);
    return retry !== undefined && retry.missed === undefined;
  }

  /**
   * Looks a name up, and follows the retry that this may be part of.
   *
   * @throws {Refusal} ESTALE if the directory, or a file that is found, may also be known by a name that is out of
   * date. The kernel answers some calls from a lookup alone, such as a rename of a node onto itself.
   */
  lookUp(caller: number, parentNumber: number, name: string): Followed {
    const parent = storeNode(parentNumber);
    const request = `${parentNumber}/${name}`;
    if ((this.#retries.get(caller)?.missed ?? request) !== request) this.endRetry(caller);
    const retry = this.#retries.get(caller);
    // The first lookup starts from the top or the working directory, which the kernel does not reach by a name.
    if (retry && !retry.names) {
      retry.reached.set(parent, this.#displacements);
      retry.names = new Map();
    }
    let isParentSound = false;
    let stat;
    try {
      stat = this.#fs.lookup(parent, name, () => {
        this.assertReached(caller, [parent]);
        isParentSound = true;
      });
    } catch (error) {
      if (retry && isParentSound) retry.missed = request;
      throw error;
    }
    if (!retry || retry.missed) {
      // A directory is refused when something is looked up in it.
      if (!stat.directory && this.isDoubtful(stat.node, retry?.reached.get(stat.node))) throw new Refusal("ESTALE");
      return { stat, isSecondName: false };
    }
    retry.reached.set(stat.node, this.#displacements);
    if (!retry.names!.has(stat.node)) retry.names!.set(stat.node, `${parent}/${name}`);
    return { stat, isSecondName: retry.names!.get(stat.node) !== `${parent}/${name}` };
  }

  /** A caller's system call has had its answer. */
  endRetry(caller: number): void {
    this.#retries.delete(caller);
  }
}
