// The commands that change a tree: `mkdir`, `rm`, `mv` and `clear`.
import { Fault, quote } from "../base/mod.ts";
import { BUCKET_PREFIX } from "../buckets/mod.ts";
import { filesOf, formatPath, makeAll, moveAll, type Place, removeAll } from "../files/mod.ts";
import { isDirectory } from "../store/mod.ts";
import { knownShelf, parseAddress, parsePathAddress, PARTITION, placeOf } from "./address.ts";
import { type Command, UsageError } from "./command.ts";
import { printResult } from "./output.ts";
import { withStore } from "./store_file.ts";

/**
 * Where something called `name` goes when it is copied or moved to `target`: inside it if that is a directory.
 *
 * @throws {Fault} If it has to be a directory, and is not.
 */
export function destination(target: Place, name: string | undefined, mustBeDirectory: boolean): Place {
  const { files, path } = target;
  if (path.length > 0) {
    const found = mustBeDirectory ? files.find(path, "directory") : files.peek(path);
    if (!found || !isDirectory(found)) return target;
  }
  return name === undefined ? target : { files, path: [...path, name] };
}

export const mkdirCommand: Command = {
  name: "mkdir",
  operands: "STORE URL...",
  summary: "Make directories, or a bucket",
  options: { parents: { short: "p", help: "Make missing parents, and accept a directory that exists" }, ...PARTITION },
  examples: ["mkdir -p app.db filesystem:https://example.com/opfs/a/b"],
  async run([store, ...urls], flags) {
    const addresses = urls.map((url) => parsePathAddress(url, flags));
    await withStore(store, "create", (volume) => {
      makeAll(volume, addresses.map((address) => placeOf(volume, address)), flags.has("parents"));
    });
    await printResult(flags, { made: urls });
  },
};

export const rmCommand: Command = {
  name: "rm",
  operands: "STORE URL...",
  summary: "Remove files and directories: all of those named, or none",
  options: {
    recursive: { short: "r", help: "Remove directories with all that is in them" },
    force: { short: "f", help: "Accept an entry that does not exist" },
    ...PARTITION,
  },
  examples: ["rm -r app.db filesystem:https://example.com/opfs/cache"],
  async run([store, ...urls], flags) {
    const addresses = urls.map((url) => parsePathAddress(url, flags));
    await withStore(store, "change", (volume) => {
      const places = addresses.map((address) => placeOf(volume, address));
      removeAll(volume, places, ({ files, path }) => {
        if (path.length === 0) throw new Fault("invalid-move", "A root cannot be removed. originfs clear empties it.");
        const entry = flags.has("force") ? files.peek(path) : files.find(path);
        if (entry && isDirectory(entry) && entry.size > 0 && !flags.has("recursive")) {
          throw new Fault("not-empty", `The directory ${quote(formatPath(path))} is not empty. Add -r to remove it.`);
        }
        return entry !== undefined;
      });
    });
    await printResult(flags, { removed: urls });
  },
};

export const mvCommand: Command = {
  name: "mv",
  operands: "STORE URL... TARGET_URL",
  summary: "Move or rename inside the store, in one step",
  options: PARTITION,
  examples: ["mv app.db filesystem:https://example.com/temporary/a.txt filesystem:https://example.com/persistent/"],
  async run([store, ...urls], flags) {
    const addresses = urls.map((url) => parsePathAddress(url, flags));
    await withStore(store, "change", (volume) => {
      const sources = addresses.map((address) => placeOf(volume, address));
      const target = sources.pop()!;
      moveAll(sources, target.files, ({ path }, entry) => {
        // Under portable names, a directory's new spelling finds the directory itself.
        const isRespelling = path.length > 0 && target.files.peek(target.path)?.id === entry.id;
        const mustBeDirectory = sources.length > 1 || (urls.at(-1)!.endsWith("/") && !isDirectory(entry));
        return isRespelling ? target.path : destination(target, entry.name, mustBeDirectory).path;
      });
    });
    await printResult(flags, { moved: urls.slice(0, -1), to: urls.at(-1) });
  },
};

export const clearCommand: Command = {
  name: "clear",
  operands: "STORE URL",
  summary: "Delete all of an origin's data, or all that is in one of its roots",
  options: PARTITION,
  examples: ["clear app.db https://example.com", "clear app.db filesystem:https://example.com/buckets/inbox"],
  async run([store, url], flags) {
    const { key, root, path } = parseAddress(url, flags);
    if (path.length > 0) throw new UsageError("clear takes an origin or a root. To remove a directory, use rm -r.");
    await withStore(store, "change", (volume) => {
      const shelf = knownShelf(volume, key);
      if (!root) return shelf.clear();
      if (!root.startsWith(BUCKET_PREFIX)) return filesOf(shelf, root).empty();
      filesOf(shelf, root).find([]);
      shelf.deleteBuckets([root.slice(BUCKET_PREFIX.length)]);
    });
    await printResult(flags, { cleared: url });
  },
};
