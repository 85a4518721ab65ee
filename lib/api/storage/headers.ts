// The response headers that act on storage.
import { type BareItem, type Item, parseList, Token } from "npm:structured-headers@2.1.0";
import { native } from "../../base/mod.ts";
import { isBucketName, isSecure } from "../../buckets/mod.ts";
import { purgeBuckets } from "../../checkpoints/mod.ts";
import { type ValueWrite, writeValues } from "../../records/mod.ts";
import { type Context, toBytes } from "../../web/mod.ts";
import { storageAccessStatus } from "./storage_access.ts";

/** Chromium refuses responses whose headers are longer than this, so a longer one is taken as malformed. */
const MAX_HEADER_LENGTH = 256 * 1024;

/** The items of a structured list; none if the header is missing or malformed. */
function items(header: string | null): Item[] {
  if (header === null || header.length > MAX_HEADER_LENGTH) return [];
  try {
    const list = parseList(header);
    return list.some(([value]) => Array.isArray(value)) ? [] : list as Item[];
  } catch {
    return [];
  }
}

/** The text of a string, a token, or a byte sequence in UTF-8. */
function textOf(value: BareItem | undefined): string | undefined {
  if (typeof value === "string" || value instanceof Token) return value.toString();
  const bytes = toBytes(value);
  try {
    return bytes && new native.TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

/** Chromium reads this header as quoted words between commas, and skips whatever else is there. */
function clearSiteData({ shelf, sessionValues }: Context, header: string | null): void {
  const parts = header === null || header.length > MAX_HEADER_LENGTH ? [] : header.split(",");
  const directives = parts.flatMap((part) => /^"(.*)"$/.exec(part.trim())?.[1] ?? []);
  if (directives.includes("storage") || directives.includes("*")) {
    sessionValues.clear();
    return shelf.clear();
  }
  const names = directives.flatMap((directive) => /^storage:(.*)/.exec(directive)?.[1] ?? []).filter(isBucketName);
  if (names.length > 0) purgeBuckets(shelf, names);
}

/**
 * Unknown operations are skipped, for the sake of later versions. A known one without its parameters spoils them all.
 */
function sharedStorageWrites(header: string | null): ValueWrite[] {
  const writes: ValueWrite[] = [];
  for (const [operation, parameters] of items(header)) {
    const type = textOf(operation);
    const key = textOf(parameters.get("key"));
    const value = textOf(parameters.get("value"));
    const ignoreIfPresent = parameters.get("ignore_if_present") ?? false;
    if (type === "clear") writes.push({ type });
    else if (type !== "delete" && type !== "set" && type !== "append") continue;
    else if (!key || typeof ignoreIfPresent !== "boolean") return [];
    else if (type === "delete") writes.push({ type, key });
    else if (value === undefined) return [];
    else writes.push({ type, key, value, ignoreIfPresent });
  }
  return writes;
}

/** Returns whether the request should be sent again, now with access. */
function activateStorageAccess(context: Context, header: string | null): boolean {
  const [item, extra] = items(header);
  if (!item || extra || !(item[0] instanceof Token) || storageAccessStatus(context) !== "inactive") return false;
  const allowed = item[1].get("allowed-origin");
  const retry = textOf(item[0]) === "retry" &&
    (allowed instanceof Token ? textOf(allowed) === "*" : allowed === context.topLevelOrigin);
  if (retry || textOf(item[0]) === "load") context.storageAccessActive = true;
  return retry;
}

/** Acts on a response's storage headers as a browser would: for secure origins only, and ignoring malformed ones. */
export function applyHeaders(context: Context, headers: Pick<Headers, "get">): { retry: boolean } {
  const { volume, key } = context.shelf;
  volume.assertOpen();
  if (!isSecure(key.origin)) return { retry: false };
  clearSiteData(context, headers.get("clear-site-data"));
  const writes = sharedStorageWrites(headers.get("shared-storage-write"));
  if (writes.length > 0) writeValues(context.shelf, writes);
  return { retry: activateStorageAccess(context, headers.get("activate-storage-access")) };
}
