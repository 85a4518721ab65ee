// What the page can ask of the server, under api/. Each subject's folder has a table of these.
import type { IncomingMessage } from "node:http";
import type { ShownStore } from "./shown_store.ts";

/** A GET that is answered at once with JSON, from one moment of the store. */
export type Query = (store: ShownStore, query: URLSearchParams) => unknown;

/** A GET that makes its own response, and may take long. The signal tells that the page has stopped waiting. */
export type Download = (
  store: ShownStore,
  query: URLSearchParams,
  signal: AbortSignal,
  request: IncomingMessage,
) => Response | Promise<Response>;

/** A POST of a JSON object, which is answered with JSON. A read-only explorer refuses them all. */
export type Action = (store: ShownStore, body: Record<string, unknown>) => Promise<unknown>;

/** By their names. */
export interface Endpoints {
  queries?: Record<string, Query>;
  downloads?: Record<string, Download>;
  actions?: Record<string, Action>;
}
