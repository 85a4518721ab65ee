// Reads and writes local folders.
import * as fs from "node:fs";
import { join } from "node:path";
import * as local from "./local_files.ts";
import { Fault, quote, unlessMissing } from "../base/mod.ts";
import type { Volume } from "../buckets/mod.ts";
import { checkNewName, type Path } from "../files/mod.ts";
import type { Exported } from "./exporter.ts";
import { type Item, notice, refusal } from "./item.ts";

const lstat = (path: string) => local.callOnDisk("read", path, () => unlessMissing(() => fs.lstatSync(path)));

/** @throws {Fault} Unless `path` leads to a folder. */
export function assertFolder(path: string): fs.Stats {
  const info = local.statOf(path);
  if (!info.isDirectory()) throw new Fault("not-a-directory", `${quote(path)} is not a folder`);
  return info;
}

/** All that is in a folder, less the files of the store itself. Links are not followed. */
export function* readFolder(volume: Volume, top: string): Generator<Item, void> {
  const isStoreFile = local.storeFileTest(volume);
  const topInfo = assertFolder(top);
  if (isStoreFile(top, true)) throw local.storeFileFault(top);
  const pending: { folder: string; path: Path; mtime: number }[] = [{ folder: top, path: [], mtime: topInfo.mtimeMs }];
  while (pending.length > 0) {
    const { folder, path: folderPath, mtime } = pending.pop()!;
    yield { kind: "directory", path: folderPath, mtime };
    const folders: typeof pending = [];
    for (const name of local.callOnDisk("read", folder, () => fs.readdirSync(folder)).sort()) {
      const file = join(folder, name);
      const path = [...folderPath, name];
      const info = lstat(file);
      if (!info) {
        yield refusal(file, name.includes("\ufffd") ? "has a name that is not UTF-8" : "has just been removed");
      } else if (isStoreFile(file)) yield notice("ignored", local.storeFileFault(file).message);
      else if (info.isDirectory()) folders.push({ folder: file, path, mtime: info.mtimeMs });
      else yield localItem(file, path, info);
    }
    for (const entry of folders.reverse()) pending.push(entry);
  }
}

function localItem(file: string, path: Path, info: fs.Stats): Item {
  if (!info.isFile()) return refusal(file, info.isSymbolicLink() ? "is a link" : "is a device, pipe or socket");
  return { kind: "file", path, mtime: info.mtimeMs, size: info.size, body: () => local.readLocal(file, info.size) };
}

/** Writes entries below one folder, and nowhere else. */
class FolderWriter {
  readonly #top: string;
  readonly #isStoreFile: ReturnType<typeof local.storeFileTest>;
  /** The folders known to be real ones, with the times to give them once they are filled. */
  readonly #folders = new Map<string, number | undefined>();
  /** What has been written, by inode, which shows when the disk takes two names for one. */
  readonly #written = new Set<string | undefined>();

  constructor(volume: Volume, top: string) {
    local.assertNotStore(volume, top);
    local.callOnDisk("create", top, () => fs.mkdirSync(top, { recursive: true }));
    this.#top = top;
    this.#isStoreFile = local.storeFileTest(volume);
  }

  #existing(path: string, name: string): fs.Stats | undefined {
    checkNewName(process.platform === "win32" ? "portable" : "web", "", name);
    const old = lstat(path);
    if (this.#isStoreFile(path)) throw local.storeFileFault(path);
    const identity = old && local.identityOf(path);
    if (identity && this.#written.has(identity)) {
      throw new Fault(
        "exists",
        `On this disk, ${quote(path)} is the name of another exported entry too. Export a tar.`,
      );
    }
    return old;
  }

  #folder(names: Path): string {
    let path = this.#top;
    for (const name of names) {
      path = join(path, name);
      if (this.#folders.has(path)) continue;
      const old = this.#existing(path, name);
      if (old && !old.isDirectory()) {
        const what = old.isSymbolicLink() ? "a link, which an export does not follow" : "not a folder";
        throw new Fault("not-a-directory", `${quote(path)} is ${what}`);
      }
      if (!old) local.callOnDisk("create", path, () => fs.mkdirSync(path));
      this.#folders.set(path, undefined);
    }
    return path;
  }

  async write(item: Exported): Promise<void> {
    if (item.kind === "directory") {
      this.#folders.set(this.#folder(item.path), item.mtime);
      return;
    }
    const name = item.path.at(-1)!;
    const path = join(this.#folder(item.path.slice(0, -1)), name);
    await local.replaceLocal(path, item.body(), item.mtime, this.#existing(path, name));
    this.#written.add(local.identityOf(path));
  }

  finish(): void {
    for (const [path, mtime] of this.#folders) local.setLocalTime(path, mtime);
  }
}

/** Writes items into a folder, which is created if need be. Each file appears whole; others that are there stay. */
export async function writeFolder(volume: Volume, top: string, items: AsyncIterable<Exported>): Promise<void> {
  let writer: FolderWriter | undefined;
  for await (const item of items) {
    writer ??= new FolderWriter(volume, top);
    await writer.write(item);
  }
  writer ??= new FolderWriter(volume, top);
  writer.finish();
}
