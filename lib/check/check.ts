// Applies the consistency rules of docs/format.md to a store.
import { drive, isFault, type Job, Pager, step } from "../base/mod.ts";
import { ENTRY_COST, type ReadTransaction, type Volume } from "../buckets/mod.ts";
import { keyOf, type Path } from "../files/mod.ts";
import { ALL_KEYS, spanAfter } from "../records/mod.ts";
import { Audit, type Finding, type InodeRow, isDirectory, type StorageKey, type StoredRecord } from "../store/mod.ts";

const READ_STEP = 1024 * 1024;

/** A broken consistency rule, and the file or directory that it affects, if it is about one that a path reaches. */
export interface Problem {
  rule: string;
  message: string;
  place?: StorageKey & { root: string; path: Path };
}

/**
 * Verifies up to a step of a file or a record from `at`, and returns where to go on. A hole of any length is one step.
 */
function verifyFrom(tx: ReadTransaction, file: { content: number; size: number } | undefined, at: number): number {
  if (!file || at >= file.size) return Infinity;
  let next = at;
  tx.extents.load(file.content, at, Math.min(at + READ_STEP, file.size), ({ start, length }) => next = start + length);
  return next;
}

function verifyFileFrom(tx: ReadTransaction, id: number, at: number): number {
  const file = tx.inodes.get(id);
  return file?.isInline ? tx.inodes.inlineBytes(file).length : verifyFrom(tx, file, at);
}

function locate(tx: ReadTransaction, audit: Audit, id: number): Problem["place"] {
  const path: string[] = [];
  const seen = new Set<number>();
  let inode = audit.inode(id);
  while (inode && inode.parent !== 0 && !seen.has(inode.id)) {
    seen.add(inode.id);
    path.unshift(`${inode.name}`);
    inode = audit.inode(inode.parent);
  }
  const bottle = inode && tx.catalog.bottleById(inode.bottle);
  const bucket = bottle && bottle.root === inode!.id ? tx.catalog.bucketById(bottle.bucket) : undefined;
  const key = bucket && tx.catalog.originById(bucket.origin);
  return key && { origin: key.origin, partition: key.partition, root: bucket.name, path };
}

/** One run over a store. It takes many short transactions, so that checking a store in use does not grow its log. */
class Checker {
  readonly #findings: Finding[] = [];
  readonly #volume: Volume;
  readonly #audit: Audit;

  constructor(volume: Volume) {
    this.#volume = volume;
    this.#audit = volume.read((tx) => new Audit(tx.db));
  }

  /** Runs one check. Damage that stops it is a finding under `rule`, if there is one, and the result is undefined. */
  #attempt<T>(rule: string | undefined, body: (tx: ReadTransaction) => T, inode?: number): T | undefined {
    try {
      return this.#volume.read(body);
    } catch (error) {
      if (!isFault(error, "damaged", "io", "not-a-store")) throw error;
      if (rule) this.#findings.push({ rule, message: error.message.replace(" Run originfs check.", ""), inode });
    }
  }

  *#checkTables(): Job<void> {
    for (const [rule, run] of this.#audit.checks(ENTRY_COST)) {
      for (const finding of (yield* step(() => this.#attempt(rule, run))) ?? []) this.#findings.push(finding);
    }
    const { path } = this.#volume;
    if (path) this.#attempt("sqlite", () => Audit.assertOpens(path));
  }

  #checkBottles(): void {
    this.#attempt("seals", ({ catalog, spaces, copies, checkpoints }) => {
      const buckets = catalog.origins().flatMap(({ id }) => catalog.buckets(id));
      for (const { root } of buckets.flatMap(({ id }) => catalog.bottles(id))) spaces.of(root);
      for (const copy of this.#audit.copies()) copies.chainOf(copy);
      checkpoints.list();
    });
  }

  *#checkRecords(space: number): Job<void> {
    const records = new Pager<StoredRecord>((last, limit) => {
      const span = last ? spanAfter(ALL_KEYS, last.key, false) : ALL_KEYS;
      const page = this.#attempt("checksums", (tx) => tx.records.scan(space, span, false, limit)) ?? [];
      return !last || page.every(({ key }) => key > last.key) ? page : [];
    });
    while (!records.finished) {
      for (const { key, content, size } of yield* step(() => records.next())) {
        const find = (tx: ReadTransaction) => tx.records.get(space, key);
        for (let at = 0; content && at < size;) {
          at = yield* step(() => this.#attempt("checksums", (tx) => verifyFrom(tx, find(tx), at)) ?? Infinity);
        }
      }
    }
  }

  *#checkInode(inode: InodeRow, sound: boolean): Job<void> {
    const report = (rule: string, message: string) => this.#findings.push({ rule, message, inode: inode.id });
    if (!sound) {
      report("seals", "the entry does not match its checksum");
      return;
    }
    const hasRightKey = this.#attempt("keys", (tx) => {
      const bottle = inode.parent === 0 ? undefined : tx.catalog.bottleById(inode.bottle);
      const rule = bottle && tx.catalog.bucketById(bottle.bucket)?.names;
      return !rule || keyOf(rule, inode.name) === inode.key;
    }, inode.id);
    if (hasRightKey === false) report("keys", "the entry's key is not that of its name");
    let at = 0;
    while (hasRightKey && !isDirectory(inode) && at < inode.size) {
      at = yield* step(() =>
        this.#attempt("checksums", (tx) => verifyFileFrom(tx, inode.id, at), inode.id) ?? Infinity
      );
    }
  }

  *#checkInodes(): Job<void> {
    const inodes = new Pager<{ row: InodeRow; sound: boolean }>((last, limit) => {
      const after = last?.row.id ?? 0;
      const page = this.#attempt("seals", () => this.#audit.inodes(after, limit)) ?? [];
      // A damaged tree of pages can return rows out of order, which would make this go round for ever.
      return page.length > 0 && page.at(-1)!.row.id > after ? page : [];
    });
    for (const { row, sound } of inodes) yield* this.#checkInode(row, sound);
  }

  *run(): Job<Problem[]> {
    yield* this.#checkTables();
    this.#checkBottles();
    for (const space of this.#attempt("checksums", () => this.#audit.spaces()) ?? []) yield* this.#checkRecords(space);
    yield* this.#checkInodes();
    return this.#findings.map(({ rule, message, inode }) => ({
      rule,
      message,
      place: inode ? this.#attempt(undefined, (tx) => locate(tx, this.#audit, inode)) : undefined,
    }));
  }
}

/** Checks a store, reading every byte. It changes nothing, and the store may be in use. */
export function check(volume: Volume): Problem[] {
  return drive(new Checker(volume).run());
}

/** The same, letting the event loop run. */
export function checkAsync(volume: Volume): Promise<Problem[]> {
  return volume.runAsync(new Checker(volume).run());
}
