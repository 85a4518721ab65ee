// Reads stored trees for an export.
import { isUtf8 } from "node:buffer";
import { Fault, quote, step, yieldIfDue } from "../base/mod.ts";
import type { Volume } from "../buckets/mod.ts";
import {
  type Found,
  isLinkMode,
  type OnDamage,
  type Path,
  type Place,
  readStored,
  rescuing,
  walk,
  WalkGuard,
} from "../files/mod.ts";
import { type Inode, isDirectory } from "../store/mod.ts";
import { runAsync } from "../web/mod.ts";
import type { DirectoryItem, FileItem, TransferOptions, TransferProgress } from "./item.ts";
import { NOT_TEXT } from "./links.ts";
import { bodyBytesOf, isContainer, ownBytesOf, type RecordItem } from "./records/items.ts";
import { POOL_DIRECTORY, POOL_HEADER_BYTES, realPathOf } from "./sahpool.ts";

export type Exported = DirectoryItem | FileItem;

/** The options of an export to a folder or an archive. */
export interface ExportOptions extends TransferOptions {
  /** Exports only the databases that SQLite-WASM's opfs-sahpool keeps, as plain files under their real names. */
  sahpool?: boolean;
}

/** A stored directory or file to export, and where it goes below the top of the export. */
export interface Part extends Place {
  prefix?: Path;
}

/** Reads stored trees as items, and counts what is read. */
export class Exporter {
  readonly progress: TransferProgress = { files: 0, bytes: 0 };
  readonly #volume: Volume;
  readonly #options: ExportOptions;
  readonly #onLoss: ((place: Place, fault: Fault) => void) | undefined;

  /** With `onLoss` it is a rescue: what cannot be read is reported and left out, and the rest goes on. */
  constructor(volume: Volume, options: ExportOptions, onLoss?: (place: Place, fault: Fault) => void) {
    this.#volume = volume;
    this.#options = options;
    this.#onLoss = onLoss;
  }

  async *#body(file: Inode, start: number): AsyncGenerator<Uint8Array, void> {
    for (const chunk of readStored(this.#volume, file, start)) {
      this.#options.signal?.throwIfAborted();
      yield chunk;
      this.progress.bytes += chunk.length;
      this.#options.onProgress?.({ ...this.progress });
      await yieldIfDue();
    }
  }

  /** An archive cannot take back a file that it has begun, so a rescue reads each to its end first. */
  #isWhole({ inode, path }: Found, onDamage: OnDamage): boolean {
    return !!rescuing(path, onDamage, () => {
      let length = 0;
      for (const chunk of readStored(this.#volume, inode)) {
        if (isLinkMode(inode.mode) && !isUtf8(chunk)) throw new Fault("damaged", `It ${NOT_TEXT}`);
        length += chunk.length;
      }
      return length === inode.size;
    });
  }

  #file(inode: Inode, path: Path, start = 0): FileItem {
    this.progress.files++;
    const { mtime, mode } = inode;
    return { kind: "file", path, mtime, mode, size: inode.size - start, body: () => this.#body(inode, start) };
  }

  /** The entries of a part, less any that are damaged. A file stands for itself. */
  async *#found({ files, path: base }: Place, guard: WalkGuard | undefined): AsyncGenerator<Found, void> {
    const volume = this.#volume;
    const onLoss = this.#onLoss;
    const onDamage: OnDamage | undefined = onLoss &&
      ((path, fault) => onLoss({ files, path: [...base, ...path] }, fault));
    const top = guard?.top ?? rescuing([], onDamage, () => files.find(base));
    if (!top) return;
    if (!isDirectory(top)) {
      if (!onDamage || this.#isWhole({ inode: top, path: [] }, onDamage)) yield { inode: top, path: [top.name] };
      return;
    }
    yield { inode: top, path: [] };
    for (const found of walk(volume, top, onDamage)) {
      this.#options.signal?.throwIfAborted();
      if (isDirectory(found.inode) || !onDamage || this.#isWhole(found, onDamage)) yield found;
      await yieldIfDue();
    }
  }

  /** The entries of all the parts. Except in a rescue, it fails rather than leave out one that is moved meanwhile. */
  async *#foundIn(parts: Part[]): AsyncGenerator<Found & { part: Part }, void> {
    const guard = (part: Part) => runAsync(part.files, step(() => new WalkGuard(part)));
    const guards = this.#onLoss ? [] : await Promise.all(parts.map(guard));
    for (const [index, part] of parts.entries()) {
      for await (const found of this.#found(part, guards[index])) {
        guards[index]?.check();
        yield { ...found, part };
      }
    }
    for (const guard of guards) guard.check();
  }

  async *#plain(parts: Part[]): AsyncGenerator<Exported, void> {
    for await (const { inode, path: relative, part } of this.#foundIn(parts)) {
      const path = [...part.prefix ?? [], ...relative];
      if (path.length === 0) continue;
      yield isDirectory(inode)
        ? { kind: "directory", path, mtime: inode.mtime, mode: inode.mode }
        : this.#file(inode, path);
    }
  }

  async *#databases(parts: Part[]): AsyncGenerator<Exported, void> {
    const files = new Map<string, [Inode, Path]>();
    for await (const { inode, path: relative, part } of this.#foundIn(parts)) {
      const inPool = !isDirectory(inode) && [...part.path, ...relative].at(-2) === POOL_DIRECTORY;
      const real = inPool && realPathOf(this.#volume, inode);
      if (!real) continue;
      const path = [...part.prefix ?? [], ...real];
      const key = path.join("/");
      if (files.has(key)) {
        throw new Fault("exists", `Two pools hold ${quote(key)}. Export each pool's directory alone.`);
      }
      files.set(key, [inode, path]);
    }
    if (files.size === 0) throw new Fault("not-found", "There is no opfs-sahpool database there");
    for (const [inode, path] of files.values()) yield this.#file(inode, path, POOL_HEADER_BYTES);
  }

  /** The same items, which count as progress as they are taken. */
  *counted(items: Iterable<RecordItem>): Generator<RecordItem, void> {
    for (const item of items) {
      this.#options.signal?.throwIfAborted();
      yield item;
      if (isContainer(item)) continue;
      this.progress.records = (this.progress.records ?? 0) + 1;
      this.progress.bytes += ownBytesOf(item) + bodyBytesOf(item);
      this.#options.onProgress?.({ ...this.progress });
    }
  }

  items(parts: Part[]): AsyncGenerator<Exported, void> {
    return this.#options.sahpool ? this.#databases(parts) : this.#plain(parts);
  }
}
