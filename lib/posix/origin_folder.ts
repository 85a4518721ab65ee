// The name of an origin's folder.
import { storageKey } from "../buckets/mod.ts";
import { MAX_NAME_BYTES } from "../files/mod.ts";
import type { OriginRecord, StorageKey } from "../store/mod.ts";

/** Escapes all that could be taken for a separator, or that tools treat specially, such as an IPv6 address's colons. */
function escape(text: string): string {
  return text.replace(
    /[^a-z0-9.+-]/g,
    (character) => `%${character.charCodeAt(0).toString(16).toUpperCase().padStart(2, "0")}`,
  );
}

function encode(origin: string): string {
  const [, scheme, host, port] = /^([^:]+):\/\/(.*?)(?::(\d+))?$/.exec(origin)!;
  return `${scheme}_${escape(host)}${port ? `_${port}` : ""}`;
}

function decode(text: string): string {
  const [scheme, host, port] = text.split("_");
  return `${scheme}://${decodeURIComponent(host)}${port ? `:${port}` : ""}`;
}

function fullName({ origin, partition }: StorageKey): string {
  return partition ? `${encode(origin)}@${encode(partition)}` : encode(origin);
}

/**
 * An origin's folder: `scheme_host_port`, then for a partition `@` and its top-level site. A name that would be too
 * long is cut, and ends with `~` and the origin's id.
 */
export function folderOf(record: StorageKey & Pick<OriginRecord, "id">): string {
  const name = fullName(record);
  return name.length <= MAX_NAME_BYTES ? name : `${name.slice(0, 200)}~${record.id}`;
}

/** What a folder's name stands for: a key, or the id in a cut name. Each origin has exactly one name. */
export function parseFolder(name: string): StorageKey | number | undefined {
  const id = /~([1-9]\d{0,14})$/.exec(name)?.[1];
  if (id) return Number(id);
  try {
    const [origin, partition] = name.split("@").map(decode);
    const key = storageKey(origin, partition);
    return name.length <= MAX_NAME_BYTES && fullName(key) === name ? key : undefined;
  } catch {
    return undefined;
  }
}
