// What can be done in the folders above the sandboxes: the top, an origin's folder, and its `buckets`.
import { ensureSandbox, FIXED_ROOTS } from "../lib/sandbox/lifetime.ts";
import { assertUnlocked } from "../lib/sandbox/locks.ts";
import type { Volume } from "../lib/sandbox/volume.ts";
import { quote } from "../lib/store/fault.ts";
import type { Place } from "./layout.ts";
import { Refusal } from "./operations.ts";
import { parseFolder } from "./origin_folder.ts";

/** The refusal for any other change up there. */
export function fixedLayout(name: string): Refusal {
  return new Refusal(
    "EPERM",
    `${
      quote(name)
    }: the folders above the sandboxes are fixed. Files go in temporary, persistent, opfs or buckets/NAME.`,
  );
}

/** `mkdir` makes an origin with its roots, or a bucket. */
export function makeUpperFolder(volume: Volume, parent: Place, name: string): void {
  if (parent.kind === "buckets") return void parent.shelf.openBucket(name);
  if (parent.kind !== "top") throw fixedLayout(name);
  const key = parseFolder(name);
  if (typeof key !== "object") {
    throw new Refusal(
      "EINVAL",
      `${quote(name)} is not an origin's folder, such as https_example.com or http_localhost_8123`,
    );
  }
  for (const root of FIXED_ROOTS) ensureSandbox(volume, key, root);
}

/** `rmdir` removes an empty bucket, or an origin that holds nothing. */
export function removeUpperFolder(volume: Volume, parent: Place, target: Place, name: string): void {
  if (parent.kind === "buckets" && target.kind === "entry") {
    if (target.inode.size > 0) throw new Refusal("ENOTEMPTY");
    assertUnlocked(volume, target.inode);
    return parent.shelf.deleteBucket(name);
  }
  if (target.kind !== "origin") throw fixedLayout(name);
  const { shelf } = target;
  if (shelf.totals().usage > 0 || shelf.bucketNames().length > 0) throw new Refusal("ENOTEMPTY");
  shelf.clear();
  if (shelf.record()) {
    throw new Refusal("EPERM", `${quote(name)} has a quota of its own; remove that with originfs quota`);
  }
}
