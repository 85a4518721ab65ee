// What the page asks about origins and their checkpoints.
import { Shelf } from "../../buckets/mod.ts";
import { diffCheckpoint, listCheckpoints } from "../../checkpoints/mod.ts";
import { listDatabases } from "../../databases/mod.ts";
import { folderOf } from "../../posix/mod.ts";
import { StoredCache } from "../../records/mod.ts";
import type { Endpoints, Query } from "../endpoints.ts";
import { pageOf } from "../paging.ts";
import { nameIn } from "../parameters.ts";
import type { Contents } from "./answers.ts";

const origins: Query = ({ share: { volume } }, query) =>
  pageOf(Shelf.all(volume), query, (shelf) => folderOf(shelf.record()!), (shelf) => ({
    folder: folderOf(shelf.record()!),
    ...shelf.key,
    shared: shelf.estimate("temporary"),
    persistent: shelf.estimate("persistent"),
  }));

const contents: Query = (shown, query): Contents => {
  const shelf = shown.shelf(query.get("origin"));
  const buckets = shelf.roots().map((root) => shelf.bucket(root));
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

const diff: Query = (shown, query) =>
  pageOf(
    diffCheckpoint(shown.shelf(query.get("origin")), nameIn(query, "name")),
    query,
    (change) => JSON.stringify(change),
    (change) => change,
  );

export const ORIGIN_ENDPOINTS: Endpoints = { queries: { origins, contents, diff } };
