// Turns the export of an origin or of a store, as an archive or a folder, into what an import takes in.
import { Buffer } from "node:buffer";
import { Fault, quote } from "../../base/mod.ts";
import { BUCKET_PREFIX, isSameKey, Shelf, type Volume } from "../../buckets/mod.ts";
import { filesOf, type Path, startsWith } from "../../files/mod.ts";
import type { StorageKey } from "../../store/mod.ts";
import { withoutAppleDouble } from "../apple_double.ts";
import { type FileItem, isRemark, type Item, notice, refusal, type Remark, type Source } from "../item.ts";
import type { RecordItem, RecordSource } from "../records/items.ts";
import { Cursor, type Entry } from "./cursor.ts";
import { readFrames } from "./frames.ts";
import {
  type About,
  ABOUT_FILE,
  keyOfFolder,
  outOfOrder,
  OWN_FOLDER,
  parseAbout,
  RECORDS_FOLDER,
  rootAt,
} from "./layout.ts";
import { joinParts, readOwnFile } from "./parts.ts";
import { moveToOrigin } from "./renaming.ts";

/** Enough for as many buckets as an origin can have. */
const MAX_ABOUT_BYTES = 4 * 1024 * 1024;

type Sources = AsyncGenerator<Source | RecordSource | Remark, void>;

/** Whether a folder of an origin's export is there only for those below it. */
function leadsToRoots(path: Path): boolean {
  return path.length === 0 || path[0] === OWN_FOLDER || `${path.join("/")}/` === BUCKET_PREFIX;
}

/** The part of an export that is about one origin, which lies below `prefix`. */
class OriginReader {
  about: About | undefined;
  readonly #cursor: Cursor;
  readonly #prefix: Path;
  #hasBegunRoot = false;

  constructor(cursor: Cursor, prefix: Path) {
    this.#cursor = cursor;
    this.#prefix = prefix;
  }

  /** The next entry's path below the prefix. Undefined once this origin's entries have ended. */
  async #nextPath(): Promise<Path | undefined> {
    const entry = await this.#cursor.peek();
    return entry && startsWith(entry.path, this.#prefix) ? entry.path.slice(this.#prefix.length) : undefined;
  }

  /** Passes the folders that only lead to others, and reads what the export says of itself if that comes next. */
  async readAbout(): Promise<void> {
    for (let path = await this.#nextPath(); path; path = await this.#nextPath()) {
      const entry = (await this.#cursor.peek())!;
      const comment = entry.kind === "directory" ? entry.comment : undefined;
      if (comment?.startsWith(`{"originfs":`)) this.about = parseAbout(comment);
      if (entry.kind === "file" && path.join("/") === `${OWN_FOLDER}/${ABOUT_FILE}`) {
        this.about = parseAbout(Buffer.from(await readOwnFile(entry, MAX_ABOUT_BYTES)).toString());
        // A bucket that has been made already would be left without its policies.
        if (this.#hasBegunRoot) throw outOfOrder(`it has files before its ${OWN_FOLDER}/${ABOUT_FILE}`);
      } else if (entry.kind !== "directory" || !leadsToRoots(path)) {
        return;
      }
      this.#cursor.skip();
    }
  }

  /** A hard link, with both of its paths relative to their roots. */
  #copy(entry: Entry & { kind: "copy" }, path: Path): Item {
    const original = startsWith(entry.original.path, this.#prefix)
      ? entry.original.path.slice(this.#prefix.length)
      : [];
    const root = rootAt(original);
    const inRoot = original.slice(root?.split("/").length);
    if (root && inRoot.length > 0) return { ...entry, path, original: { root, path: inRoot } };
    return refusal(entry.path.join("/"), "is a hard link to a name that is not in a root's folder");
  }

  async *#files(folder: Path): AsyncGenerator<Item, void> {
    for await (const entry of this.#cursor.takeWhile(({ path }) => startsWith(path, folder))) {
      const path = entry.path.slice(folder.length);
      yield entry.kind === "copy" ? this.#copy(entry, path) : { ...entry, path };
    }
  }

  async *#records(folder: Path, root: string, shelf: Shelf): AsyncGenerator<RecordItem, void> {
    if (!this.about) throw outOfOrder(`it has records before its ${OWN_FOLDER}/${ABOUT_FILE}`);
    const parts = this.#cursor.takeWhile(({ kind, path }) => kind === "file" && startsWith(path, folder));
    for await (const item of readFrames(joinParts(parts as AsyncIterable<FileItem>), root)) {
      yield moveToOrigin(item, this.about.origin, shelf.key.origin);
    }
  }

  /** The source that begins with the next entry, whose path is `path`. */
  async #nextSource(path: Path, shelf: Shelf): Promise<Source | RecordSource | Remark> {
    const above = startsWith(path, [OWN_FOLDER, RECORDS_FOLDER]) ? [OWN_FOLDER, RECORDS_FOLDER] : [];
    const root = rootAt(path.slice(above.length));
    const folder = [...this.#prefix, ...above, ...root?.split("/") ?? []];
    const entry = (await this.#cursor.peek())!;
    if (!root || (entry.kind !== "directory" && entry.path.length === folder.length)) {
      this.#cursor.skip();
      return strayRemark(entry);
    }
    this.#hasBegunRoot = true;
    const policies = this.about?.buckets?.[root];
    if ((policies?.expires ?? Infinity) <= shelf.volume.now()) {
      for await (const _expired of this.#files(folder));
      return notice("ignored", `The ${above.length > 0 ? "records" : "files"} of ${quote(root)} have expired`);
    }
    if (above.length > 0) return { bucket: shelf.bucket(root), policies, records: this.#records(folder, root, shelf) };
    // In an export of our own, a file that looks like one of macOS's is the origin's.
    const items = this.about ? this.#files(folder) : withoutAppleDouble(this.#files(folder));
    return { target: { files: filesOf(shelf, root), path: [] }, policies, items };
  }

  async *sources(shelf: Shelf): Sources {
    while (true) {
      await this.readAbout();
      const path = await this.#nextPath();
      if (!path) return;
      yield await this.#nextSource(path, shelf);
    }
  }
}

/** What to say of an entry that belongs nowhere. */
function strayRemark(entry: Entry): Remark {
  return refusal(entry.path.join("/"), "is not in a root's folder; to import it elsewhere, give a URL with a root");
}

/** Leaves out the `._` files that macOS puts beside an export's own files and folders. Those in a root pass. */
async function* withoutStrayAttributes(items: Source["items"]): AsyncGenerator<Item, void> {
  for await (const item of items) {
    if (isRemark(item) || rootAt(item.path) || rootAt(item.path.slice(1))) yield item;
    else yield* withoutAppleDouble([item]);
  }
}

const nameOf = ({ origin, partition }: StorageKey) => (partition ? `${origin} under ${partition}` : origin);

/** An export whose beginning has been read. */
export class ExportReader {
  readonly #cursor: Cursor;
  /** Undefined for the export of a store. */
  readonly #only: OriginReader | undefined;

  private constructor(cursor: Cursor, only: OriginReader | undefined) {
    this.#cursor = cursor;
    this.#only = only;
  }

  /** @throws {Fault} If its beginning is malformed. */
  static async open(items: Source["items"]): Promise<ExportReader> {
    const cursor = new Cursor(withoutStrayAttributes(items));
    try {
      const first = await cursor.peek();
      // Only an empty store's export has no entry at all.
      const isOfStore = !first || keyOfFolder(first.path[0] ?? "");
      const only = isOfStore ? undefined : new OriginReader(cursor, []);
      await only?.readAbout();
      return new ExportReader(cursor, only);
    } catch (error) {
      await cursor.close();
      throw error;
    }
  }

  /** Whether it says which origins it is of. Any archive with a folder for each root can be given one. */
  get namesOrigins(): boolean {
    return !this.#only || this.#only.about !== undefined;
  }

  /** Whether it names its origins, or at least begins with a folder that an export has. */
  async beginsAsExport(): Promise<boolean> {
    const first = await this.#cursor.peek();
    return this.namesOrigins || !first || first.path[0] === OWN_FOLDER || rootAt(first.path) !== undefined;
  }

  /** @throws {Fault} If it does not even begin as an export does. */
  async assertIsExport(): Promise<void> {
    if (await this.beginsAsExport()) return;
    const first = (await this.#cursor.peek())!;
    await this.close();
    throw new Fault("bad-input", `The archive is not the export of an origin: it begins with ${quote(first.path[0])}`);
  }

  async *#sourcesOfStore(volume: Volume, wanted: StorageKey | undefined): Sources {
    const others = new Set<string>();
    let hasWanted = false;
    for (let entry = await this.#cursor.peek(); entry; entry = await this.#cursor.peek()) {
      const [folder = ""] = entry.path;
      const key = keyOfFolder(folder);
      if (!key) {
        this.#cursor.skip();
        yield strayRemark(entry);
      } else if (!wanted || isSameKey(key, wanted)) {
        hasWanted = true;
        yield* new OriginReader(this.#cursor, [folder]).sources(new Shelf(volume, key));
      } else {
        others.add(nameOf(key));
        this.#cursor.skip();
      }
    }
    if (!wanted || hasWanted || others.size === 0) return;
    throw new Fault("not-found", `The archive has nothing for ${nameOf(wanted)}, only for ${[...others].join(", ")}`);
  }

  /**
   * With no `target`, each origin keeps its own name. With one, the export of an origin goes there
   * whatever its name, and of a store's only that origin is taken.
   */
  async *sources(volume: Volume, target: StorageKey | undefined): Sources {
    try {
      if (this.#only) yield* this.#only.sources(new Shelf(volume, target ?? this.#only.about!));
      else yield* this.#sourcesOfStore(volume, target);
      yield* this.#cursor.remarks;
    } finally {
      await this.close();
    }
  }

  close(): Promise<void> {
    return this.#cursor.close();
  }
}
