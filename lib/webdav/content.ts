// GET, HEAD and PUT.
import { respond } from "../api/url/mod.ts";
import { noteGarbage } from "../base/mod.ts";
import type { Draft } from "../files/mod.ts";
import { conditionsOf, textResponse } from "../server/mod.ts";
import type { Exchange } from "./exchange.ts";
import { announcedLength, chunksOf, headerOf } from "./request.ts";
import { etagFor } from "./share.ts";
import { HttpError } from "./status.ts";

export async function get({ share, request, path }: Exchange): Promise<Response> {
  const place = await share.call(() => {
    const found = share.find(path);
    return found.stat.directory ? undefined : share.placeOf(found);
  });
  if (!place) return textResponse(200, "This is a WebDAV folder. Open its address in a file manager.");
  const response = await respond(place.files, place.path, { method: request.method!, headers: conditionsOf(request) });
  // A stored page that a browser showed would have the secret in its address.
  response.headers.set("content-disposition", "attachment");
  return response;
}

async function receive(exchange: Exchange, draft: Draft): Promise<void> {
  const { share, request } = exchange;
  const length = announcedLength(request);
  await share.call(() => draft.expect(0, length ?? 0));
  for await (const chunk of chunksOf(exchange)) {
    const at = draft.size;
    await share.call(() => draft.write(at, chunk));
    noteGarbage(chunk.length);
  }
  if (length !== undefined && draft.size !== length) {
    throw new HttpError(400, `${length} bytes were announced, and ${draft.size} have come`);
  }
}

/** The content arrives unseen, and takes the file's place in one commit. */
export async function put(exchange: Exchange): Promise<Response> {
  const { share, request, path, tokens } = exchange;
  if (headerOf(request, "content-range")) throw new HttpError(400, "A PUT replaces a whole file, not a range of it");
  const check = () => {
    const slot = share.findSlot(path);
    exchange.assertConditions();
    if (slot.stat) share.locks.assertMayChange(slot.names, tokens);
    else share.locks.assertMayRebind(slot.names, tokens);
    return { place: share.placeOf(slot), isNew: !slot.stat };
  };
  const { place, isNew } = await share.call(check);
  const draft = await share.call(place.files.draft(place.path, { mode: "exclusive", keep: false }));
  try {
    await receive(exchange, draft);
    // A long upload gives others time to change or lock the file.
    await share.call(draft.publish(undefined, check));
  } finally {
    await share.call(() => draft.discard());
  }
  const stat = await share.call(() => share.follow(path)?.stat);
  return new Response(null, { status: isNew ? 201 : 204, headers: stat ? { etag: etagFor(stat) } : {} });
}
