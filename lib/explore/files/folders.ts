// Folders, and what a search finds below them: sorted and in pages.
import { yieldIfDue } from "../../base/mod.ts";
import { isDirectory, type Outline } from "../../store/mod.ts";
import { HttpError, type Share } from "../../webdav/mod.ts";
import type { Download } from "../endpoints.ts";
import { pageOf } from "../paging.ts";
import { placeAt, rowOf } from "./places.ts";

/** How many entries are read before other requests get a turn. */
const BATCH = 4000;

interface Listed {
  /** From the folder on show. */
  path: string;
  entry: Outline;
}

type Order = (a: Listed, b: Listed) => number;

const byName = new Intl.Collator("en", { numeric: true }).compare;

const ORDERS = new Map<string, Order>([
  ["name", (a, b) => byName(a.path, b.path)],
  ["size", (a, b) => a.entry.size - b.entry.size],
  ["modified", (a, b) => a.entry.mtime - b.entry.mtime],
]);

/** A search does not mind the case, nor how an accent is composed. */
const simplified = (text: string) => text.normalize().toLowerCase();

/** A folder's entries. With a search, those at any depth whose names have that text. */
async function list(share: Share, top: number, search: string, signal: AbortSignal): Promise<Listed[]> {
  const wanted = simplified(search);
  const listed: Listed[] = [];
  const folders = new Map([[top, ""]]);
  const waiting = [{ id: top, after: "" }];
  const readBatch = () =>
    share.volume.read((tx) => {
      for (let room = BATCH; room > 0 && waiting.length > 0;) {
        const { id, after } = waiting.at(-1)!;
        const entries = tx.inodes.outlines(id, after, room);
        waiting.pop();
        if (entries.length === room) waiting.push({ id, after: entries.at(-1)!.key });
        // Asking costs about as much as reading a few rows.
        room -= entries.length + 4;
        for (const entry of entries) {
          const path = folders.get(id) + entry.name;
          if (!search || simplified(entry.name).includes(wanted)) listed.push({ path, entry });
          // A folder that is moved meanwhile may be met twice.
          if (!search || !isDirectory(entry) || entry.size === 0 || folders.has(entry.id)) continue;
          folders.set(entry.id, `${path}/`);
          waiting.push({ id: entry.id, after: "" });
        }
      }
    });
  while (waiting.length > 0) {
    if (signal.aborted) throw new HttpError(404, "The page has stopped waiting");
    await share.call(readBatch);
    await yieldIfDue();
  }
  return listed;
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
  const kept = store.remember<{ listed?: Listed[] }>(key, () => ({}));
  const listed = kept.listed ??= top.size === 0 ? [] : (await list(share, top.id, search, signal)).sort(order);
  const page = () =>
    share.volume.read((tx) => pageOf(listed, query, ({ path }) => path, ({ path, entry }) => rowOf(tx, path, entry)));
  return Response.json(await share.call(page));
};
