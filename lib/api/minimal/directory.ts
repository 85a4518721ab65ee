// The minimal proposal's Directory.
import { Fault, isFault, type Job, quote, step } from "../../base/mod.ts";
import {
  type Files,
  formatPath,
  isPathStep,
  type Path,
  PATH_STEP_RULE,
  type Place,
  splitPath,
  startsWith,
} from "../../files/mod.ts";
import { isDirectory } from "../../store/mod.ts";
import { callAsync, callSync, defineInterface, draftBlob, Internals, toBlob, toUsvString } from "../../web/mod.ts";
import { createFileHandle, fileAt, type FileHandle, filePlaces } from "./file_handle.ts";
import { DOMMultiRequest, DOMRequest, requests } from "./request.ts";

const directories = new Internals<Place>("a Directory");

/** The object for a directory. */
export function createDirectory(files: Files, path: Path): Directory {
  return directories.create(Directory, { files, path });
}

/** Creates a file with a content, all or nothing. */
function* createFile({ files, path }: Place, content: Blob): Job<void> {
  const assertFree = () => {
    if (files.peek(path)) throw new Fault("exists", `${quote(formatPath(path))} already exists`);
  };
  const draft = yield* files.draft(path, { mode: "siloed", keep: false }, assertFree);
  try {
    yield* draftBlob(draft, 0, content);
    yield* draft.publish(undefined, assertFree);
  } finally {
    yield* step(() => draft.discard());
  }
}

/** Returns whether there was anything to remove. */
function removeIfPresent({ files, path }: Place): boolean {
  try {
    files.remove(path, true);
    return true;
  } catch (error) {
    if (isFault(error, "not-found")) return false;
    throw error;
  }
}

/** Returns whether there was anything to rename. */
function* renameIfPresent({ files, path }: Place, newPath: Path): Job<boolean> {
  try {
    yield* files.move(path, { files, path: newPath });
    return true;
  } catch (error) {
    if (isFault(error, "not-found") && !(yield* step(() => files.peek(path)))) return false;
    throw error;
  }
}

/** A directory of the origin private file system. Its methods take a name, or a path of names below it. */
export class Directory {
  readonly #files: Files;
  readonly #path: Path;

  private constructor() {
    const { files, path } = directories.claim();
    this.#files = files;
    this.#path = path;
  }

  /** The directory's name; "" for the root. */
  get name(): string {
    return this.#path.at(-1) ?? "";
  }

  #pathTo(name: string): Path {
    if (typeof name !== "string") throw new TypeError("A name must be a string");
    const steps = splitPath(toUsvString(name));
    if (!steps.every(isPathStep)) throw new TypeError(`${quote(name)} is not allowed: ${PATH_STEP_RULE}`);
    return [...this.#path, ...steps];
  }

  #run<T>(work: Job<T> | (() => T)): Promise<T> {
    return callAsync(this.#files, work);
  }

  #request<T>(body: () => T): DOMRequest<T> {
    return requests.create<DOMRequest<T>>(DOMRequest, { work: () => this.#run(body) });
  }

  #entryAt(path: Path): File | Directory {
    const files = this.#files;
    return isDirectory(files.find(path)) ? createDirectory(files, path) : fileAt({ files, path });
  }

  /**
   * Creates a file with the given content, all or nothing. It fails if the name is taken.
   *
   * @throws {TypeError} If the name is not a path of allowed names.
   * @throws {DOMException} InvalidModificationError if the name is taken.
   * @throws {DOMException} QuotaExceededError if the quota or the disk has no room.
   * @see https://trac.webkit.org/wiki/MinimalFileStorageAlternative
   */
  create(name: string, blob: Blob = new Blob([])): DOMRequest<FileHandle> {
    const work = async () => {
      const place = { files: this.#files, path: callSync(() => this.#pathTo(name)) };
      await this.#run(createFile(place, toBlob(blob, "create")));
      return createFileHandle(place);
    };
    return requests.create<DOMRequest<FileHandle>>(DOMRequest, { work });
  }

  /**
   * Creates a directory. It fails if the name is taken.
   *
   * @throws {TypeError} If the name is not a path of allowed names.
   * @throws {DOMException} InvalidModificationError if the name is taken.
   * @throws {DOMException} QuotaExceededError if the quota or the disk has no room.
   * @see https://trac.webkit.org/wiki/MinimalFileStorageAlternative
   */
  makeDirectory(name: string): DOMRequest<Directory> {
    return this.#request(() => {
      const path = this.#pathTo(name);
      this.#files.open(path, "directory", { create: true, exclusive: true });
      return createDirectory(this.#files, path);
    });
  }

  /**
   * Looks up a file, as a snapshot, or a directory.
   *
   * @throws {TypeError} If the name is not a path of allowed names.
   * @throws {DOMException} NotFoundError if there is no such entry.
   * @see https://trac.webkit.org/wiki/MinimalFileStorageAlternative
   */
  get(name: string): DOMRequest<File | Directory> {
    return this.#request(() => this.#entryAt(this.#pathTo(name)));
  }

  /**
   * Deletes a file, or a directory with all that is in it. The result is false if there was none.
   *
   * @throws {TypeError} If the name is not a path of allowed names.
   * @throws {DOMException} NoModificationAllowedError if a file at or below it is locked.
   * @see https://trac.webkit.org/wiki/MinimalFileStorageAlternative
   */
  remove(name: string): DOMRequest<boolean> {
    // The proposal lists rename as a remove with two arguments, and a program that follows it must not lose its file.
    if (arguments.length > 1) throw new TypeError("remove() takes one name; to rename, call rename(oldName, newName)");
    return this.#request(() => removeIfPresent({ files: this.#files, path: this.#pathTo(name) }));
  }

  /**
   * Renames atomically, replacing a file or an empty directory. The result is false if there was nothing to rename.
   *
   * @throws {TypeError} If the name is not a path of allowed names.
   * @throws {DOMException} InvalidModificationError if what is in the way cannot be replaced.
   * @throws {DOMException} NoModificationAllowedError if a file at or below it is locked.
   * @see https://trac.webkit.org/wiki/MinimalFileStorageAlternative
   */
  rename(oldName: string, newName: string): DOMRequest<boolean> {
    const work = async () => {
      const [from, to] = callSync(() => [this.#pathTo(oldName), this.#pathTo(newName)]);
      return await this.#run(renameIfPresent({ files: this.#files, path: from }, to));
    };
    return requests.create<DOMRequest<boolean>>(DOMRequest, { work });
  }

  /**
   * Opens a file by name, or by a File that came from this directory or one below it.
   *
   * @throws {DOMException} NotFoundError if there is no such entry.
   * @throws {DOMException} SecurityError if the File came from elsewhere.
   * @see https://trac.webkit.org/wiki/MinimalFileStorageAlternative
   */
  openForWriting(file: string | File): DOMRequest<FileHandle> {
    const files = this.#files;
    return this.#request(() => {
      const place = typeof file === "object" ? filePlaces.get(file) : { files, path: this.#pathTo(file) };
      if (!place?.files.is(files) || !startsWith(place.path, this.#path)) {
        throw new Fault("security", "The File did not come from this directory or one below it");
      }
      files.find(place.path, "file");
      return createFileHandle(place);
    });
  }

  #enumerate(deep: boolean): DOMMultiRequest<File | Directory> {
    const files = this.#files;
    const work = async (_: unknown, emit: (result: unknown) => boolean) => {
      const results: (File | Directory)[] = [];
      const pending = [this.#path];
      for (const directory of pending) {
        for (const { name } of await this.#run(() => [...files.list(directory)])) {
          const path = [...directory, name];
          const entry = await this.#run(() => files.peek(path) && this.#entryAt(path));
          if (!entry) continue;
          if (!emit(entry)) return results;
          results.push(entry);
          if (deep && entry instanceof Directory) pending.push(path);
        }
      }
      return results;
    };
    return requests.create<DOMMultiRequest<File | Directory>>(DOMMultiRequest, { work, multiple: true });
  }

  /**
   * Lists the entries of this directory.
   *
   * @throws {DOMException} NotFoundError if the directory no longer exists.
   * @see https://trac.webkit.org/wiki/MinimalFileStorageAlternative
   */
  enumerateShallow(): DOMMultiRequest<File | Directory> {
    return this.#enumerate(false);
  }

  /**
   * Lists all that is below this directory, level by level.
   *
   * @throws {DOMException} NotFoundError if the directory no longer exists.
   * @see https://trac.webkit.org/wiki/MinimalFileStorageAlternative
   */
  enumerateDeep(): DOMMultiRequest<File | Directory> {
    return this.#enumerate(true);
  }
}
defineInterface(Directory, "Directory");
