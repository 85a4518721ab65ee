// Imports the export of a whole origin.
import { BUCKET_PREFIX, FIXED_ROOTS, isBucketName, type Shelf } from "../buckets/mod.ts";
import { filesOf } from "../files/mod.ts";
import { type DirectoryItem, type FileItem, isRemark, type Item, refusal, type Remark, type Source } from "./item.ts";

/** The root that an item of an exported origin belongs in, if any. */
function rootOf({ kind, path }: DirectoryItem | FileItem): string | undefined {
  const depth = `${path[0]}/` === BUCKET_PREFIX ? 2 : 1;
  if (path.length < depth + (kind === "file" ? 1 : 0)) return undefined;
  const known = depth === 2 ? isBucketName(path[1]) : FIXED_ROOTS.some((root) => root === path[0]);
  return known ? path.slice(0, depth).join("/") : undefined;
}

/** Splits the export of a whole origin, which has a folder for each root, into a source for each. */
export async function* byRoot(shelf: Shelf, items: Source["items"]): AsyncGenerator<Source | Remark, void> {
  const iterator = (async function* () {
    yield* items;
  })();
  let { value: item } = await iterator.next();

  async function* runIn(root: string): AsyncGenerator<Item, void> {
    while (item && !isRemark(item) && rootOf(item) === root) {
      yield { ...item, path: item.path.slice(root.split("/").length) };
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
      else if (item.kind === "file" || !["/", BUCKET_PREFIX].includes(`${item.path.join("/")}/`)) {
        yield refusal(item.path.join("/"), "is not in a root's folder; to import it elsewhere, give a URL with a root");
      }
      item = (await iterator.next()).value;
    }
  } finally {
    await iterator.return();
  }
}
