// Changes to a file with too many extents for one transaction. Its new content is put together aside, by sharing.
import { type Job, step } from "../../base/mod.ts";
import {
  freeHeldContent,
  longWork,
  ownerOf,
  type ReadTransaction,
  SourceChanged,
  type Volume,
  type WriteTransaction,
} from "../../buckets/mod.ts";
import { type Inode, type StorageKey, unlinkedContent } from "../../store/mod.ts";
import { replaceData, resizeData, type Writer } from "./file_data.ts";
import { inExtents } from "./placement.ts";

/** The next stretch of a new content, up to the offset `to`: the same bytes of another content, or without one a hole. */
export interface Stretch {
  readonly content?: number;
  readonly to: number;
}

/** How to put a content together from a file as it is now, and what to do with it if the file has not changed since. */
export interface Rebuilding<T> {
  find(tx: ReadTransaction): Inode;
  stretches(file: Inode): Stretch[];
  finish(tx: WriteTransaction, file: Inode, content: number): T;
}

function* rebuildOnce<T>(volume: Volume, plan: Rebuilding<T>): Job<T> {
  const write = <R>(body: (tx: WriteTransaction) => R) => step(() => volume.write(body));
  const { file, aside } = yield* write((tx) => {
    const file = inExtents(tx, plan.find(tx));
    const aside = unlinkedContent(tx.ids.next(), file.bottle);
    tx.unlinked.keep(aside, tx.holders.announce());
    return { file, aside };
  });
  const unchangedFile = (tx: ReadTransaction) => {
    const now = plan.find(tx);
    const isSame = now.id === file.id && now.version === file.version;
    if (!isSame || !tx.unlinked.isHeld(aside, volume.id)) throw new SourceChanged();
    return now;
  };
  try {
    let at = 0;
    for (const { content, to } of plan.stretches(file)) {
      while (at < to) {
        at = yield* write((tx) => {
          unchangedFile(tx);
          if (content !== undefined) return tx.contents.shareSome(content, aside.id, at, to);
          tx.contents.resize(aside.id, at, to);
          return to;
        });
      }
    }
    return yield* write((tx) => {
      const current = unchangedFile(tx);
      tx.unlinked.take(aside, volume.id);
      return plan.finish(tx, current, aside.id);
    });
  } catch (error) {
    yield* step(() => volume.background.cleanUp((tx) => freeHeldContent(tx, aside.id)));
    throw error;
  }
}

/** Carries a plan out, in short transactions. The file belongs to `key`. */
export function rebuild<T>(volume: Volume, key: StorageKey, plan: Rebuilding<T>): Job<T> {
  return longWork(volume, key, () => rebuildOnce(volume, plan));
}

/** Shortens or lengthens a file of any size, all or nothing. */
export function* resizeFile(
  volume: Volume,
  find: (tx: ReadTransaction) => Inode,
  size: number,
  writer?: Writer,
): Job<void> {
  const ownerIfLong = yield* step(() =>
    volume.write((tx) => {
      const file = find(tx);
      if (size > 0 && tx.contents.isLong(file.content, size, file.size)) return ownerOf(tx, file.bottle);
      resizeData(tx, file, size, writer);
    })
  );
  if (!ownerIfLong) return;
  yield* rebuild(volume, ownerIfLong, {
    find,
    stretches: (file) => [{ content: file.content, to: Math.min(size, file.size) }, { to: size }],
    finish: (tx, file, content) => replaceData(tx, file, content, size, writer),
  });
}
