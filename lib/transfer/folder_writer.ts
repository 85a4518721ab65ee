// Writes local folders.
import * as fs from "node:fs";
import { join } from "node:path";
import * as local from "./local_files.ts";
import { Fault, quote } from "../base/mod.ts";
import type { Volume } from "../buckets/mod.ts";
import { isLinkMode, type Path } from "../files/mod.ts";
import type { Exported } from "./exporter.ts";
import { leadsOut, LinkJudge, outgoingPermissions, readTarget } from "./links.ts";

/** Links that an export has left out. The caller says how to allow them, since that differs between callers. */
export class RefusedLinks extends Fault {
  constructor(messages: string[]) {
    const count = messages.length === 1 ? "1 link was" : `${messages.length} links were`;
    super("bad-input", `${count} not exported:\n  ${messages.join("\n  ")}`);
  }
}

/** Which links an export makes. */
interface LinkPolicy {
  /** Whether they may lead anywhere. */
  trusted?: boolean;
  /** The directory that they have to stay in, if that is not the top. */
  within?: Path;
  /** Told of each that is left out, which then is no failure. */
  onRefused?: (message: string) => void;
}

/** Writes entries below one folder, and nowhere else. */
class FolderWriter {
  readonly #top: string;
  readonly #isStoreFile: ReturnType<typeof local.storeFileTest>;
  /** The folders known to be real ones, with the times to give them once they are filled. */
  readonly #folders = new Map<string, number | undefined>();
  /** Links are made last, when all are known, and nothing is left to be written through one. */
  readonly #links = new Map<string, { path: Path; target: string; mtime?: number }>();
  /** What has been written, by inode, which shows when the disk takes two names for one. */
  readonly #written = new Set<string | undefined>();

  constructor(volume: Volume, top: string) {
    local.assertNotStore(volume, top);
    local.callOnDisk("create", top, () => fs.mkdirSync(top, { recursive: true }));
    this.#top = top;
    this.#isStoreFile = local.storeFileTest(volume);
  }

  #existing(path: string, name: string): fs.Stats | undefined {
    local.checkLocalName(name);
    const old = local.lstatIfAny(path);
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
      const folder = this.#folder(item.path);
      this.#folders.set(folder, item.mtime);
      if (item.mode) local.setFolderPermissions(folder, outgoingPermissions(item.mode, true));
      return;
    }
    const name = item.path.at(-1)!;
    const path = join(this.#folder(item.path.slice(0, -1)), name);
    if (isLinkMode(item.mode ?? 0)) {
      this.#links.set(path, { path: item.path, target: await readTarget(item.path, item.body()), mtime: item.mtime });
      return;
    }
    await local.replaceLocal(path, item.body(), item, this.#existing(path, name));
    this.#written.add(local.identityOf(path));
  }

  /** Returns a sentence for each link that it refuses. */
  makeLinks({ trusted, within = [] }: LinkPolicy): string[] {
    const judge = new LinkJudge((path) => {
      const file = join(this.#top, ...within, ...path);
      return this.#links.get(file)?.target ?? local.targetIfLink(file);
    });
    const refusals: string[] = [];
    for (const [file, { path, target, mtime }] of this.#links) {
      if (!trusted && judge.mayLeadOut(path.slice(within.length), target)) {
        refusals.push(`${quote(file)} ${leadsOut(target)}`);
        continue;
      }
      this.#existing(file, path.at(-1)!);
      local.replaceWithLink(file, target, mtime);
      this.#written.add(local.identityOf(file));
    }
    return refusals;
  }

  finish(): void {
    for (const [path, mtime] of this.#folders) local.setLocalTime(path, mtime);
  }
}

/**
 * Writes items into a folder, which is created if need be. Each file appears whole; others that are there stay.
 *
 * @throws {RefusedLinks} Once all else is written.
 */
export async function writeFolder(
  volume: Volume,
  top: string,
  items: AsyncIterable<Exported> | Iterable<Exported>,
  links: LinkPolicy = {},
): Promise<void> {
  let writer: FolderWriter | undefined;
  for await (const item of items) {
    writer ??= new FolderWriter(volume, top);
    await writer.write(item);
  }
  writer ??= new FolderWriter(volume, top);
  const refusals = writer.makeLinks(links);
  writer.finish();
  if (links.onRefused) refusals.forEach(links.onRefused);
  else if (refusals.length > 0) throw new RefusedLinks(refusals);
}
