import { Draft } from "../sandbox/draft.ts";
import { step } from "../sandbox/job.ts";
import { isPathStep, PATH_STEP_RULE, splitPath } from "../sandbox/names.ts";
import { formatPath, type Path, startsWith } from "../sandbox/paths.ts";
import type { Sandbox } from "../sandbox/sandbox.ts";
import { Fault, isFault, quote } from "../store/fault.ts";
import { isDirectory } from "../store/inodes.ts";
import { promising, webError } from "../web/errors.ts";
import { defineInterface, toBlob, toUsvString } from "../web/idl.ts";
import { Internals } from "../web/internals.ts";
import { draftBlob, driveWrite } from "../web/write_blob.ts";
import { createFileHandle, fileAt, type FileHandle, type FilePlace, filePlaces } from "./file_handle.ts";
import { DOMMultiRequest, DOMRequest, requests } from "./request.ts";

const directories = new Internals<FilePlace>("a Directory");

/** The object for a directory. */
export function createDirectory(sandbox: Sandbox, path: Path): Directory {
  return directories.create(Directory, { sandbox, path });
}

/** True if `action` succeeds, and false if the entry that it works on is missing. */
function ifPresent(action: () => unknown): boolean {
  try {
    action();
    return true;
  } catch (error) {
    if (isFault(error, "not-found")) return false;
    throw error;
  }
}

/** A directory of the origin private file system. Its methods take a name, or a path of names below it. */
export class Directory {
  readonly #sandbox: Sandbox;
  readonly #path: Path;

  private constructor() {
    ({ sandbox: this.#sandbox, path: this.#path } = directories.claim());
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

  #run<T>(body: () => T): Promise<T> {
    return promising(this.#sandbox.volume, step(body));
  }

  #request<T>(body: () => T): DOMRequest<T> {
    return requests.create<DOMRequest<T>>(DOMRequest, { work: () => this.#run(body) });
  }

  #entryAt(path: Path): File | Directory {
    const sandbox = this.#sandbox;
    return isDirectory(sandbox.find(path)) ? createDirectory(sandbox, path) : fileAt({ sandbox, path });
  }

  /** Creates a file with the given content, all or nothing. It fails if the name is taken. */
  create(name: string, blob: Blob = new Blob([])): DOMRequest<FileHandle> {
    const sandbox = this.#sandbox;
    const work = async () => {
      const path = this.#pathTo(name);
      const content = toBlob(blob, "create");
      const assertFree = () => {
        if (sandbox.peek(path)) throw new Fault("exists", `${quote(formatPath(path))} already exists`);
      };
      const draft = await this.#run(() =>
        sandbox.locking(() => (assertFree(), new Draft(sandbox, path, { mode: "siloed", keep: false })))
      );
      try {
        await driveWrite(draftBlob(draft, 0, content));
        await this.#run(() => draft.publish(undefined, assertFree));
      } catch (error) {
        await this.#run(() => draft.discard());
        throw webError(error);
      }
      return createFileHandle({ sandbox, path });
    };
    return requests.create<DOMRequest<FileHandle>>(DOMRequest, { work });
  }

  /** Creates a directory. It fails if the name is taken. */
  makeDirectory(name: string): DOMRequest<Directory> {
    return this.#request(() => {
      const path = this.#pathTo(name);
      this.#sandbox.open(path, "directory", { create: true, exclusive: true });
      return createDirectory(this.#sandbox, path);
    });
  }

  /** Looks up a file, as a snapshot, or a directory. */
  get(name: string): DOMRequest<File | Directory> {
    return this.#request(() => this.#entryAt(this.#pathTo(name)));
  }

  /** Deletes a file, or a directory with all that is in it. The result is false if there was none. */
  remove(name: string): DOMRequest<boolean> {
    // The proposal lists rename as a remove with two arguments, and a program that follows it must not lose its file.
    if (arguments.length > 1) throw new TypeError("remove() takes one name; to rename, call rename(oldName, newName)");
    return this.#request(() => ifPresent(() => this.#sandbox.remove(this.#pathTo(name), true)));
  }

  /** Renames atomically, replacing a file or an empty directory. The result is false if there was nothing to rename. */
  rename(oldName: string, newName: string): DOMRequest<boolean> {
    const sandbox = this.#sandbox;
    return this.#request(() => {
      const from = this.#pathTo(oldName);
      const to = this.#pathTo(newName);
      return sandbox.locking(() => !!sandbox.peek(from) && !!sandbox.move(from, sandbox, to));
    });
  }

  /** Opens a file by name, or by a File that came from this directory or one below it. */
  openForWriting(file: string | File): DOMRequest<FileHandle> {
    const sandbox = this.#sandbox;
    return this.#request(() => {
      const place = typeof file === "object" ? filePlaces.get(file) : { sandbox, path: this.#pathTo(file) };
      if (!place?.sandbox.is(sandbox) || !startsWith(place.path, this.#path)) {
        throw new Fault("security", "The File did not come from this directory or one below it");
      }
      sandbox.find(place.path, "file");
      return createFileHandle(place);
    });
  }

  #enumerate(deep: boolean): DOMMultiRequest<File | Directory> {
    const sandbox = this.#sandbox;
    const work = async (_: unknown, emit: (result: unknown) => boolean) => {
      const results: (File | Directory)[] = [];
      const pending = [this.#path];
      for (const directory of pending) {
        for (const { name } of await this.#run(() => [...sandbox.entries(directory)])) {
          const path = [...directory, name];
          const entry = await this.#run(() => sandbox.peek(path) && this.#entryAt(path));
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

  /** Lists the entries of this directory. */
  enumerateShallow(): DOMMultiRequest<File | Directory> {
    return this.#enumerate(false);
  }

  /** Lists all that is below this directory, level by level. */
  enumerateDeep(): DOMMultiRequest<File | Directory> {
    return this.#enumerate(true);
  }
}
defineInterface(Directory, "Directory");
