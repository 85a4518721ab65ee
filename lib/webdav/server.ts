// A WebDAV server behind a secret path or a password.
import type { IncomingMessage } from "node:http";
import type { Volume } from "../buckets/mod.ts";
import {
  askForPassword,
  isFromOtherPage,
  listen,
  type LocalServer,
  type Log,
  SecretPath,
  textResponse,
} from "../server/mod.ts";
import { davHandler, optionsResponse } from "./handler.ts";
import { propstat } from "./propfind.ts";
import { Share, type ShareOptions } from "./share.ts";
import { refuse } from "./status.ts";
import { dav, multiStatus } from "./xml.ts";

/** How to run a server. */
export interface ServerPlan extends ShareOptions {
  port: number;
  log: Log;
  /** A WebDAV server that has one asks for it, and has no secret in its address. */
  password?: string;
}

/** Answers for a path below the secret. It throws what `refuse` turns into a response. */
export type SecretHandler = (request: IncomingMessage, path: string) => Promise<Response>;

/** Lets a request in, by giving its path below the top; or answers it. */
type Gate = (request: IncomingMessage) => string | Response;

function listenBehind(gate: Gate, prefix: string, plan: ServerPlan, inside: SecretHandler): Promise<LocalServer> {
  const { port, log, idleTimeout } = plan;
  const answer = async (request: IncomingMessage) => {
    if (isFromOtherPage(request)) return textResponse(403, "This server does not answer other origins' pages");
    const path = gate(request);
    if (typeof path !== "string") return path;
    return await inside(request, path).catch((error) => refuse(request, path, error, log));
  };
  return listen(port, answer, log, { path: `${prefix}/`, idleTimeout });
}

/**
 * Serves those who know a secret path. It never asks for a password, which Windows would not send over HTTP.
 *
 * @param outside May answer a request that lacks the secret.
 */
export function listenInSecret(
  secret: SecretPath,
  plan: ServerPlan,
  inside: SecretHandler,
  outside?: (request: IncomingMessage) => Response | undefined,
): Promise<LocalServer> {
  const gate: Gate = (request) =>
    secret.after(request.url!) ?? outside?.(request) ?? textResponse(404, "Use the whole address that was printed");
  return listenBehind(gate, secret.prefix, plan, inside);
}

/** Windows asks about the server's root before it goes to the path that it was given. It finds an empty folder. */
function answerForRoot(share: Share, { method, url }: IncomingMessage): Response | undefined {
  if (url !== "/" && url !== "*") return undefined;
  if (method === "OPTIONS") return optionsResponse(share);
  const folder = dav("response", dav("href", "/"), propstat(200, [dav("resourcetype", "<D:collection/>")]));
  return method === "PROPFIND" ? multiStatus([folder]) : undefined;
}

export function startWebDav(volume: Volume, plan: ServerPlan): Promise<LocalServer> {
  const { password } = plan;
  if (password !== undefined) {
    const gate: Gate = (request) => askForPassword(request, password) ?? request.url!;
    return listenBehind(gate, "", plan, davHandler(new Share(volume, "", plan)));
  }
  const secret = new SecretPath();
  const share = new Share(volume, secret.prefix, plan);
  return listenInSecret(secret, plan, davHandler(share), (request) => answerForRoot(share, request));
}
