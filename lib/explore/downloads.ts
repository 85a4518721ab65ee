// Downloads: each is of one moment of the store, and the page can ask how it has ended.
import { toStream } from "../base/mod.ts";
import type { Volume } from "../buckets/mod.ts";
import { flushBuffered } from "../files/mod.ts";
import { heldStill } from "../kinds/mod.ts";
import { encodePath } from "../server/mod.ts";
import { type Exported, packTar } from "../transfer/mod.ts";
import { BoundedMap, type Share, toHttpError } from "../webdav/mod.ts";
import type { DownloadState } from "./answers.ts";

const KEPT_TICKETS = 100;

/** Makes a response, and calls `onEnd` once it has been sent, given up or has failed. */
async function watched(make: () => Promise<Response>, onEnd: (error?: unknown) => void): Promise<Response> {
  const fail = (error: unknown): never => {
    onEnd(error);
    throw error;
  };
  const response = await make().catch(fail);
  const reader = response.body?.getReader();
  if (!reader) {
    onEnd();
    return response;
  }
  const body = new ReadableStream({
    async pull(controller) {
      const { done, value } = await reader.read().catch(fail);
      if (!done) return controller.enqueue(value);
      onEnd();
      controller.close();
    },
    cancel: () => reader.cancel().finally(onEnd),
  }, { highWaterMark: 0 });
  return new Response(body, { status: response.status, headers: response.headers });
}

/**
 * A response that is read from the store as it is now, whatever is written while it is sent. It holds no writer up.
 * A store that has to stay in memory is read as it goes, and a change to what is being read fails the response.
 */
export async function ofOneMoment(share: Share, make: (volume: Volume) => Promise<Response>): Promise<Response> {
  share.assertInPlace();
  const still = await share.call(() => {
    flushBuffered(share.volume, () => true);
    share.volume.share();
    return heldStill(share.volume);
  });
  return await watched(() => make(still ?? share.volume), () => still?.close());
}

/** A tar of one moment of the store. `entries` must read through the volume that it is given. */
export function tarDownload(
  share: Share,
  fileName: string,
  entries: (volume: Volume) => AsyncIterable<Exported>,
): Promise<Response> {
  const headers = {
    "content-type": "application/x-tar",
    "content-disposition": `attachment; filename*=UTF-8''${encodePath([fileName])}`,
  };
  return ofOneMoment(share, (volume) => {
    return Promise.resolve(new Response(toStream(packTar(entries(volume), false)), { headers }));
  });
}

/** A browser tells a page nothing of its downloads. So the page gives each a ticket, and asks here. */
export class Tickets {
  readonly #states = new BoundedMap<string, DownloadState>(KEPT_TICKETS);

  stateOf(ticket: string): DownloadState {
    return this.#states.get(ticket) ?? { stage: "unknown" };
  }

  follow(ticket: string, answer: () => Promise<Response>): Promise<Response> {
    const state: DownloadState = { stage: "running" };
    this.#states.set(ticket, state);
    return watched(answer, (error) => {
      state.stage = "ended";
      if (error) state.failure = toHttpError(error).message;
    });
  }
}
