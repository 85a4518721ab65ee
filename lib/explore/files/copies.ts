// A file or a folder as a download.
import type { IncomingMessage } from "node:http";
import { respond } from "../../api/url/mod.ts";
import { Shelf, type Volume } from "../../buckets/mod.ts";
import { filesOf, type Place } from "../../files/mod.ts";
import { conditionsOf } from "../../server/mod.ts";
import { Exporter } from "../../transfer/mod.ts";
import { HttpError, namesIn, type Share } from "../../webdav/mod.ts";
import { ofOneMoment, tarDownload } from "../downloads.ts";

/** A body of up to this size is read before it is sent, so that a preview is told of damage in words. */
const SHORT_BYTES = 256 * 1024;

/** The same place, through another connection. */
function through(volume: Volume, { files, path }: Place): Place {
  return { files: filesOf(new Shelf(volume, files.key), files.root), path };
}

/** A folder as a tar, which is streamed. */
export async function archive(share: Share, path: string): Promise<Response> {
  const names = namesIn(path);
  const place = await share.call(() => share.fs.placeOf(share.find(names).stat.node));
  if (!place) throw new HttpError(400, "Only a file system, or a folder in one, can be downloaded");
  const name = names.at(-1)!;
  const entries = (volume: Volume) => new Exporter(volume, {}).items([{ ...through(volume, place), prefix: [name] }]);
  return await tarDownload(share, `${name}.tar`, entries);
}

/** Answers a GET of a file with one version of it. Undefined for any other request. */
export async function fileCopy(share: Share, request: IncomingMessage, path: string): Promise<Response | undefined> {
  // A player keeps its response open for as long as it is paused, and the store's log would grow all that while.
  const isForPlayer = ["audio", "video"].includes(`${request.headers["sec-fetch-dest"]}`);
  if (request.method !== "GET" || isForPlayer) return undefined;
  const place = await share.call(() => {
    const found = share.find(namesIn(path));
    return found.stat.directory ? undefined : share.placeOf(found);
  });
  return place && await ofOneMoment(share, async (volume) => {
    const { files } = through(volume, place);
    const response = await respond(files, place.path, { method: "GET", headers: conditionsOf(request) });
    if (response.status === 404) throw new HttpError(404, "It has been removed");
    // A stored page that a browser showed would have the secret in its address.
    response.headers.set("content-disposition", "attachment");
    const isShort = response.body && Number(response.headers.get("content-length")) <= SHORT_BYTES;
    const { status, headers } = response;
    return isShort ? new Response(await response.arrayBuffer(), { status, headers }) : response;
  });
}
