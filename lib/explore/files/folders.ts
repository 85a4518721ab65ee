// Folders, and what a search finds below them: sorted and in pages.
import { yieldIfDue } from "../../base/mod.ts";
import { type Outlined, OutlineListing } from "../../files/mod.ts";
import { type Inode, isDirectory } from "../../store/mod.ts";
import { HttpError, type Share } from "../../webdav/mod.ts";
import type { Download } from "../endpoints.ts";
import { pageOf } from "../paging.ts";
import { placeAt, rowOf } from "./places.ts";

type Order = (a: Outlined, b: Outlined) => number;

const byName = new Intl.Collator("en", { numeric: true }).compare;

const ORDERS = new Map<string, Order>([
  ["name", (a, b) => byName(a.path, b.path)],
  ["size", (a, b) => a.entry.size - b.entry.size],
  ["modified", (a, b) => a.entry.mtime - b.entry.mtime],
]);

/** A search does not mind the case, nor how an accent is composed. */
const simplified = (text: string) => text.normalize().toLowerCase();

/** A folder's entries. With a search, those at any depth whose names have that text. */
async function list(share: Share, top: Inode, search: string, signal: AbortSignal): Promise<Outlined[]> {
  const wanted = simplified(search);
  const listing = new OutlineListing(
    share.volume,
    top,
    search ? (name) => simplified(name).includes(wanted) : undefined,
  );
  while (!listing.isDone) {
    if (signal.aborted) throw new HttpError(404, "The page has stopped waiting");
    await share.call(() => listing.readBatch());
    await yieldIfDue();
  }
  return listing.found;
}

function orderIn(query: URLSearchParams): Order {
  const order = ORDERS.get(query.get("sort") ?? "name");
  if (!order) throw new HttpError(400, `A folder is sorted by ${[...ORDERS.keys()].join(", ")}`);
  const sign = query.has("descending") ? -1 : 1;
  return (a, b) => Number(isDirectory(b.entry)) - Number(isDirectory(a.entry)) || sign * order(a, b);
}

export const folder: Download = async (store, query, signal) => {
  const { share } = store;
  const order = orderIn(query);
  const search = query.get("search") ?? "";
  const top = await share.call(() => {
    const { files, path } = placeAt(store, query.get("path") ?? "", "folder");
    return files.find(path);
  });
  const key = ["folder", top.id, search, query.get("sort"), query.has("descending")];
  const kept = store.remember<{ listed?: Outlined[] }>(key, () => ({}));
  const listed = kept.listed ??= (await list(share, top, search, signal)).sort(order);
  const toRow = ({ path, entry }: Outlined) => rowOf(share.volume, path, entry);
  return Response.json(await share.call(() => pageOf(listed, query, ({ path }) => path, toRow)));
};
