// Which changes an apply leaves out. The rules are the local folder's, so the code that made the changes has no say.
import type { EntryChange } from "../../checkpoints/mod.ts";
import type { Path } from "../../files/mod.ts";
import { type FolderFilter, IgnoreRules } from "../ignore/ignore_rules.ts";
import { folded, RealFolder } from "./real_folder.ts";

/** A directory that is not left out. The local folder may not have it yet. */
class Directory {
  readonly #folder: RealFolder;
  readonly #path: Path;
  readonly #rules: IgnoreRules;
  readonly #names: Set<string>;
  #namesByFolded: Map<string, string> | undefined;
  /** The directories in it that have been asked for. Undefined for one that is left out. */
  readonly #below = new Map<string, Directory | undefined>();

  constructor(folder: RealFolder, path: Path, outerRules: IgnoreRules) {
    const names = folder.isFolder(path) ? folder.namesAt(path) : [];
    this.#folder = folder;
    this.#path = path;
    this.#rules = outerRules.enter(folder.fileOf(path), path, names);
    this.#names = new Set(names);
  }

  /** On a disk that ignores case, ".GIT" leads to ".git", and has to be judged by that name. */
  #pathOf(name: string): Path {
    const path = [...this.#path, name];
    if (this.#names.has(name) || !this.#folder.at(path)) return path;
    this.#namesByFolded ??= new Map([...this.#names].map((listed) => [folded([listed]), listed]));
    return path.with(-1, this.#namesByFolded.get(folded([name])) ?? name);
  }

  keeps(name: string, isDirectory: boolean): boolean {
    return !this.#rules.leavesOut(this.#pathOf(name), isDirectory);
  }

  enter(name: string): Directory | undefined {
    if (!this.#below.has(name)) {
      const inner = this.keeps(name, true) ? new Directory(this.#folder, this.#pathOf(name), this.#rules) : undefined;
      this.#below.set(name, inner);
    }
    return this.#below.get(name);
  }
}

function isKept(top: Directory, { path, before, after }: EntryChange): boolean {
  const names = path.split("/");
  const name = names.pop()!;
  let directory: Directory | undefined = top;
  for (const parent of names) directory = directory?.enter(parent);
  return !!directory?.keeps(name, (after ?? before)!.kind === "directory");
}

/** The changes, less those to paths that an import of the folder with this filter would leave out. */
export function filterChanges(top: string, changes: EntryChange[], filter: FolderFilter): EntryChange[] {
  const rules = IgnoreRules.from(filter);
  if (!filter.gitignore && !filter.exclude?.length) return changes;
  const directory = new Directory(new RealFolder(top), [], rules);
  return changes.filter((change) => isKept(directory, change));
}
