// What asynchronous and synchronous entries share.
import { native } from "../../base/mod.ts";
import { type Files, formatPath } from "../../files/mod.ts";
import { defineInterface, formatUrl, Internals } from "../../web/mod.ts";
import type { EntryPlace } from "./operations.ts";

/** An entry's place, and the file system object that it reports. */
export const entries: Internals<EntryPlace & { filesystem: object }> = new Internals("an entry of this library");

/** A file system's name in Chromium's form, such as `https_example.com_0:Temporary`. */
export function filesystemName({ key, root }: Files): string {
  const { protocol, hostname, port } = new native.URL(key.origin);
  return `${protocol.slice(0, -1)}_${hostname}_${port || 0}:${root[0].toUpperCase()}${root.slice(1)}`;
}

/** What `Entry` and `EntrySync` have in common. An entry names a path, not whatever is there at the moment. */
export abstract class EntryBase<IsFile extends boolean = boolean> {
  /** Entries come from a file system's `root`; they cannot be constructed. */
  protected constructor() {
    entries.attach(this);
  }

  /** Whether this names a file. */
  get isFile(): IsFile {
    return (entries.of(this).kind === "file") as IsFile;
  }

  /** Whether this names a directory. */
  get isDirectory(): IsFile extends true ? false : true {
    return !this.isFile as IsFile extends true ? false : true;
  }

  /** The last step of the path; "" for the root. */
  get name(): string {
    return entries.of(this).path.at(-1) ?? "";
  }

  /** The path from the root, such as `/photos/a.jpg`. */
  get fullPath(): string {
    return formatPath(entries.of(this).path);
  }

  /**
   * The entry's `filesystem:` URL. As in Chromium, the draft's `mimeType` is ignored.
   *
   * @see https://www.w3.org/TR/2011/WD-file-system-api-20110419/#the-entry-interface
   */
  toURL(_mimeType?: string): string {
    const { files, path } = entries.of(this);
    return formatUrl(files.key.origin, files.root, path);
  }
}
defineInterface(EntryBase, "Entry");
