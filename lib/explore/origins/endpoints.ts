// What the page asks about origins.
import { Shelf } from "../../buckets/mod.ts";
import { listCheckpoints } from "../../checkpoints/mod.ts";
import { listDatabases } from "../../databases/mod.ts";
import { folderOf } from "../../posix/mod.ts";
import { StoredCache } from "../../records/mod.ts";
import { Exporter, originEntries } from "../../transfer/mod.ts";
import type { Page } from "../answers.ts";
import { ofOneMoment, tarDownload } from "../downloads.ts";
import type { Download, Endpoints, Query } from "../endpoints.ts";
import { pageOf } from "../paging.ts";
import { searched } from "../parameters.ts";
import type { Contents, OriginRow, PoolUsage, Usage } from "./answers.ts";
import { usageOfPool } from "./usage.ts";
import { registration, workers } from "./workers.ts";

const origins: Query = ({ share: { volume } }, query): Page<OriginRow> => {
  const shelves = searched(Shelf.all(volume), query, ({ key }) => [key.origin, key.partition]);
  return pageOf(shelves, query, (shelf) => folderOf(shelf.record()!), (shelf) => ({
    folder: folderOf(shelf.record()!),
    ...shelf.key,
    shared: shelf.estimate("temporary"),
    persistent: shelf.estimate("persistent"),
  }));
};

const contents: Query = (shown, query): Contents => {
  const shelf = shown.shelf(query.get("origin"));
  const buckets = shelf.roots().map((root) => shelf.bucket(root));
  for (const bucket of buckets) shown.expectChangeAt(bucket.record()?.expires ?? Infinity);
  const databases = buckets.flatMap((bucket) =>
    listDatabases(bucket).map(({ name, version, stores }) => {
      return { root: bucket.name, name, version, stores: stores.map(({ name }) => name) };
    })
  );
  return {
    ...shelf.key,
    buckets: shelf.bucketNames(),
    databases,
    caches: buckets.flatMap((bucket) => StoredCache.all(bucket).map(({ name }) => ({ root: bucket.name, name }))),
    checkpoints: listCheckpoints(shelf),
  };
};

const usage: Download = async (shown, query, signal) => {
  const live = await shown.share.call(() => shown.shelf(query.get("origin")));
  return await ofOneMoment(shown.share, async (volume) => {
    const pools: PoolUsage[] = [];
    for (const pool of ["temporary", "persistent"] as const) {
      // The quota may be an option of the explorer's own connection.
      const { quota } = await shown.share.call(() => live.estimate(pool));
      pools.push({ ...await usageOfPool(new Shelf(volume, live.key), pool, signal), quota });
    }
    return Response.json({ ...live.key, pools } satisfies Usage);
  });
};

/** The archive that `originfs export` writes. */
const originArchive: Download = async (shown, query) => {
  const folder = query.get("origin");
  const { key } = await shown.share.call(() => shown.shelf(folder));
  return await tarDownload(
    shown.share,
    `${folder}.tar`,
    (volume) => originEntries(new Exporter(volume, {}), new Shelf(volume, key)),
  );
};

export const ORIGIN_ENDPOINTS: Endpoints = {
  queries: { origins, contents, workers, registration },
  downloads: { usage, originArchive },
};
