// What origins and buckets are called on the page.
import type { OriginKey } from "../../lib/explore/origins/answers.ts";

export function originName({ origin, partition }: OriginKey): string {
  return partition ? `${origin} under ${partition}` : origin;
}

/** Such as "in buckets/inbox". It is empty for the default bucket. */
export function inBucket(root: string | undefined): string {
  return root?.startsWith("buckets/") ? `in ${root}` : "";
}
