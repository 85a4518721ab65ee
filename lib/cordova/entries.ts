// The plugin's entries. They are plain objects that a program can construct, and each call finds its place anew.

import {
  type EntryPlace,
  getEntry,
  getLength,
  getMetadata,
  getParent,
  Listing,
  perform,
  remove,
  resolvePath,
  transfer,
} from "../api/entries/mod.ts";
import { Fault, quote } from "../base/mod.ts";
import { formatPath, type Path } from "../files/mod.ts";
import { typeOfName } from "../web/mod.ts";
import { pluginFile } from "./blobs.ts";
import { type Device, encodePath, parseDeviceUrl } from "./device.ts";
import { answer, type Failure, type Success } from "./file_error.ts";
import { fileWriterClass } from "./file_writer.ts";

type Kind = "file" | "directory";

/** The plugin's Metadata. */
export class Metadata {
  modificationTime: Date | null;
  size: number;

  constructor(metadata?: { modificationTime?: number | Date; size?: number }) {
    this.modificationTime = metadata?.modificationTime === undefined ? null : new Date(metadata.modificationTime);
    this.size = metadata?.size ?? 0;
  }
}

/** The plugin's Flags. */
export class Flags {
  create: boolean;
  exclusive: boolean;

  constructor(create?: boolean, exclusive?: boolean) {
    this.create = create || false;
    this.exclusive = exclusive || false;
  }
}

/** The classes for one device, and the way from a place to an entry. */
export function entryClasses(device: Device) {
  const FileWriter = fileWriterClass(device);

  async function placeOf(entry: Entry, use?: "write"): Promise<EntryPlace> {
    const files = await device.open(`${entry.filesystem?.name}`, use);
    return { files, path: resolvePath([], entry.fullPath), kind: entry.isDirectory ? "directory" : "file" };
  }

  const systems = new Map<string, FileSystem>();

  function systemOf(name: string): FileSystem {
    if (!systems.has(name)) systems.set(name, new FileSystem(name));
    return systems.get(name)!;
  }

  function entryAt(system: string, { path, kind }: { path: Path; kind: Kind }): Entry {
    const fullPath = formatPath(path) + (kind === "directory" && path.length > 0 ? "/" : "");
    const Class = kind === "directory" ? DirectoryEntry : FileEntry;
    return new Class(path.at(-1) ?? "", fullPath, systemOf(system), `file:///${system}${encodePath(fullPath)}`);
  }

  class Entry {
    isFile: boolean;
    isDirectory: boolean;
    name: string;
    fullPath: string;
    filesystem: FileSystem | null;
    nativeURL: string | null;

    constructor(
      isFile?: boolean,
      isDirectory?: boolean,
      name?: string,
      fullPath?: string,
      system?: FileSystem,
      url?: string,
    ) {
      this.isFile = !!isFile;
      this.isDirectory = !!isDirectory;
      this.name = name ?? "";
      this.fullPath = fullPath ?? "";
      this.filesystem = system ?? null;
      this.nativeURL = url ?? null;
    }

    getMetadata(success: Success<Metadata>, failure: Failure): void {
      answer(async () => new Metadata(await perform(getMetadata(await placeOf(this)))), success, failure);
    }

    /** A device keeps only whether to back the entry up, which means nothing here. The entry must exist. */
    setMetadata(success: Success<void>, failure: Failure): void {
      answer(async () => void await perform(getMetadata(await placeOf(this, "write"))), success, failure);
    }

    async #transfer(how: "move" | "copy", parent: Entry, newName: unknown): Promise<Entry> {
      const source = await placeOf(this, how === "move" ? "write" : undefined);
      const moved = await perform(transfer(how, source, await placeOf(parent, "write"), newName));
      return entryAt(parent.filesystem!.name, moved);
    }

    moveTo(parent: Entry, newName: string | null, success: Success<Entry>, failure: Failure): void {
      answer(() => this.#transfer("move", parent, newName), success, failure);
    }

    copyTo(parent: Entry, newName: string | null, success: Success<Entry>, failure: Failure): void {
      answer(() => this.#transfer("copy", parent, newName), success, failure);
    }

    remove(success: Success<void>, failure: Failure): void {
      answer(() => removeEntry(this, false), success, failure);
    }

    getParent(success: Success<Entry>, failure: Failure): void {
      answer(
        async () => entryAt(this.filesystem!.name, await perform(getParent(await placeOf(this)))),
        success,
        failure,
      );
    }

    toInternalURL(): string {
      return `cdvfile://localhost/${this.filesystem?.name}${encodePath(this.fullPath)}`;
    }

    toURL(): string {
      return this.nativeURL ?? this.toInternalURL();
    }

    toNativeURL(): string {
      return this.toURL();
    }

    toURI(): string {
      return this.toURL();
    }
  }

  async function removeEntry(entry: Entry, recursive: boolean): Promise<void> {
    const place = await placeOf(entry, "write");
    if (place.path.length === 0) throw new Fault("read-only", "The root of a file system cannot be removed");
    await perform(remove(place, recursive));
  }

  class FileEntry extends Entry {
    constructor(name?: string, fullPath?: string, system?: FileSystem, url?: string) {
      super(true, false, name, fullPath, system, url);
    }

    file(success: Success<File>, failure: Failure): void {
      const describe = async () => {
        const { size, modificationTime } = await perform(getMetadata(await placeOf(this)));
        return pluginFile(device, this.name, this.toInternalURL(), typeOfName(this.name), +modificationTime, size);
      };
      answer(describe, success, failure);
    }

    createWriter(success: Success<InstanceType<typeof FileWriter>>, failure: Failure): void {
      const localURL = this.toInternalURL();
      answer(
        async () => new FileWriter({ localURL, size: await perform(getLength(await placeOf(this))) }),
        success,
        failure,
      );
    }
  }

  class DirectoryEntry extends Entry {
    constructor(name?: string, fullPath?: string, system?: FileSystem, url?: string) {
      super(false, true, name, fullPath, system, url);
    }

    async #get(kind: Kind, path: string, flags: Partial<Flags> | null): Promise<Entry> {
      const base = await placeOf(this, flags?.create ? "write" : undefined);
      const steps = resolvePath(base.path, `${path}`);
      // A device refuses a colon even in a name that it only looks up.
      if (steps.some((name) => name.includes(":"))) throw new Fault("bad-url", `${quote(path)} contains a colon`);
      return entryAt(this.filesystem!.name, await perform(getEntry(base, kind, path, steps.length > 0 ? flags : null)));
    }

    getFile(path: string, flags: Partial<Flags> | null, success: Success<Entry>, failure: Failure): void {
      answer(() => this.#get("file", path, flags), success, failure);
    }

    getDirectory(path: string, flags: Partial<Flags> | null, success: Success<Entry>, failure: Failure): void {
      answer(() => this.#get("directory", path, flags), success, failure);
    }

    removeRecursively(success: Success<void>, failure: Failure): void {
      answer(() => removeEntry(this, true), success, failure);
    }

    createReader(): DirectoryReader {
      return new DirectoryReader(this.toInternalURL());
    }
  }

  class DirectoryReader {
    localURL: string | null;
    hasReadEntries = false;

    constructor(localURL?: string) {
      this.localURL = localURL ?? null;
    }

    /** All the entries the first time, and none after that. */
    readEntries(success: Success<Entry[]>, failure: Failure): void {
      const list = async () => {
        if (this.hasReadEntries) return [];
        const { system, path } = parseDeviceUrl(`${this.localURL}`, device.context.shelf.key.origin);
        const listing = new Listing({ files: await device.open(system), path, kind: "directory" });
        const places = await perform(listing.next(Number.MAX_SAFE_INTEGER));
        this.hasReadEntries = true;
        return places.map((place) => entryAt(system, place));
      };
      answer(list, success, failure);
    }
  }

  class FileSystem {
    name: string;
    root: DirectoryEntry;

    constructor(name: string) {
      this.name = name;
      this.root = new DirectoryEntry("", "/", this, `file:///${name}/`);
    }

    /** Entries and file systems refer to each other, and programs log them as JSON. */
    toJSON(): string {
      return `<FileSystem: ${this.name}>`;
    }
  }

  return { entryAt, systemOf, classes: { Entry, FileEntry, DirectoryEntry, DirectoryReader, FileSystem, FileWriter } };
}
