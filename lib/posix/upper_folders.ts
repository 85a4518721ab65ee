// What can be done in the folders above the file systems: the top, an origin's folder, and its `buckets`.
import { quote } from "../base/mod.ts";
import { ensureBucket, evictExpired, FIXED_ROOTS, type WriteTransaction } from "../buckets/mod.ts";
import { assertUnlocked } from "../files/mod.ts";
import { Refusal } from "./errno.ts";
import type { Vnode } from "./layout.ts";
import { parseFolder } from "./origin_folder.ts";

/** The refusal for any other change up there. */
export function fixedLayout(name: string): Refusal {
  const rule = "the folders above the sandboxes are fixed. Files go in temporary, persistent, opfs or buckets/NAME.";
  return new Refusal("EPERM", `${quote(name)}: ${rule}`);
}

/** `mkdir` makes an origin with its roots, or a bucket. */
export function makeUpperFolder(tx: WriteTransaction, parent: Vnode, name: string): void {
  if (parent.kind === "buckets") {
    parent.shelf.openBucket(name);
    return;
  }
  if (parent.kind !== "top") throw fixedLayout(name);
  const key = parseFolder(name);
  if (typeof key !== "object") {
    const example = "https_example.com or http_localhost_8123";
    throw new Refusal("EINVAL", `${quote(name)} is not an origin's folder, such as ${example}`);
  }
  for (const root of FIXED_ROOTS) ensureBucket(tx, key, root);
}

/** `rmdir` removes an empty bucket, or an origin that holds nothing. */
export function removeUpperFolder(tx: WriteTransaction, parent: Vnode, target: Vnode, name: string): void {
  if (parent.kind === "buckets" && target.kind === "entry") {
    if (target.inode.size > 0) throw new Refusal("ENOTEMPTY");
    if (target.rootOf!.estimate().usage > 0) {
      throw new Refusal("ENOTEMPTY", `${quote(name)} holds databases or caches; remove it with originfs clear`);
    }
    assertUnlocked(tx, target.inode);
    return parent.shelf.deleteBuckets([name]);
  }
  if (target.kind !== "origin") throw fixedLayout(name);
  const { shelf } = target;
  evictExpired(tx, shelf.record()?.id);
  if (shelf.totals().usage > 0 || shelf.bucketNames().length > 0) throw new Refusal("ENOTEMPTY");
  shelf.clear("keep");
  if (shelf.record()) {
    throw new Refusal(
      "EPERM",
      `${quote(name)} has checkpoints or a quota of its own; remove those with the originfs command`,
    );
  }
}
