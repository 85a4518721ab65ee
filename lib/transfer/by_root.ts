// Imports the export of a whole origin.
import { BUCKET_PREFIX, FIXED_ROOTS, isBucketName, type Shelf } from "../buckets/mod.ts";
import { filesOf, type Path } from "../files/mod.ts";
import { isRemark, type Item, refusal, type Remark, type Source } from "./item.ts";

type Entry = Exclude<Item, Remark>;

/** The root that an item of an exported origin belongs in, if any. */
function rootOf({ kind, path }: Pick<Entry, "kind" | "path">): string | undefined {
  const depth = `${path[0]}/` === BUCKET_PREFIX ? 2 : 1;
  if (path.length < depth + (kind === "directory" ? 0 : 1)) return undefined;
  const known = depth === 2 ? isBucketName(path[1]) : FIXED_ROOTS.some((root) => root === path[0]);
  return known ? path.slice(0, depth).join("/") : undefined;
}

function pathWithin(root: string, path: Path): Path {
  return path.slice(root.split("/").length);
}

/** An entry of a root's folder, with its paths relative to their roots. */
function within(root: string, entry: Entry): Item {
  const path = pathWithin(root, entry.path);
  if (entry.kind !== "copy") return { ...entry, path };
  const from = rootOf({ kind: "file", path: entry.original.path });
  if (!from) return refusal(entry.path.join("/"), "is a hard link to a name that is not in a root's folder");
  return { ...entry, path, original: { root: from, path: pathWithin(from, entry.original.path) } };
}

/** Splits the export of a whole origin, which has a folder for each root, into a source for each. */
export async function* byRoot(shelf: Shelf, items: Source["items"]): AsyncGenerator<Source | Remark, void> {
  const iterator = (async function* () {
    yield* items;
  })();
  let { value: item } = await iterator.next();

  async function* runIn(root: string): AsyncGenerator<Item, void> {
    while (item && !isRemark(item) && rootOf(item) === root) {
      yield within(root, item);
      item = (await iterator.next()).value;
    }
  }

  try {
    while (item) {
      const root = isRemark(item) ? undefined : rootOf(item);
      if (root) {
        yield { target: { files: filesOf(shelf, root), path: [] }, items: runIn(root) };
        continue;
      }
      if (isRemark(item)) yield item;
      else if (item.kind !== "directory" || !["/", BUCKET_PREFIX].includes(`${item.path.join("/")}/`)) {
        yield refusal(item.path.join("/"), "is not in a root's folder; to import it elsewhere, give a URL with a root");
      }
      item = (await iterator.next()).value;
    }
  } finally {
    await iterator.return();
  }
}
