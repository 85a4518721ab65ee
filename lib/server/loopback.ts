// An HTTP server that only this machine can reach.
import type { IncomingMessage, ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { errorCode, Fault } from "../base/mod.ts";
import { discardBody, IDLE_TIMEOUT } from "./request_body.ts";
import { send, textResponse } from "./responses.ts";

/** Answers a request. It turns what it refuses into a response. */
export type Handler = (request: IncomingMessage) => Promise<Response>;

/** Hears of refusals, and of what goes wrong on this side. */
export type Log = (message: string) => void;

/** A server that is running. It keeps the process alive until it is closed. */
export interface LocalServer extends AsyncDisposable {
  /** Its address, which ends with a slash. Whoever knows it, and the password if there is one, can use the server. */
  readonly url: string;
  /** Stops it, and drops requests that are under way. Closing twice does nothing. */
  close(): Promise<void>;
}

/** Whether a host and port, as in a Host header, are those that a request has come to. */
export function isOwnHost(host: string | undefined, { socket }: IncomingMessage): boolean {
  const match = /^(?:127\.0\.0\.1|localhost)(?::(\d+))?$/i.exec(host ?? "");
  return !!match && (match[1] ?? "80") === `${socket.localPort}`;
}

function answer(request: IncomingMessage, handler: Handler): Promise<Response> | Response {
  // Another name that resolves to this address would let that name's pages read the files.
  if (isOwnHost(request.headers.host, request)) return handler(request);
  return textResponse(403, "This server answers only to 127.0.0.1 and localhost");
}

/**
 * Listens on a port of 127.0.0.1, or for 0 on a free one.
 *
 * @throws {Fault} If it cannot.
 */
export async function listen(
  port: number,
  handler: Handler,
  log: Log,
  { path = "/", idleTimeout = IDLE_TIMEOUT } = {},
): Promise<LocalServer> {
  const { createServer } = await import("node:http");
  const running = new Set<Promise<void>>();
  const serve = async (request: IncomingMessage, response: ServerResponse) => {
    try {
      await send(await answer(request, handler), response);
      // A client may not look at a refusal before it has sent all of its body.
      await discardBody(request, idleTimeout);
    } catch (error) {
      log((error as Error).message);
      response.destroy();
    }
  };
  // A large upload may take as long as it likes.
  const server = createServer({ requestTimeout: 0, headersTimeout: IDLE_TIMEOUT }, (request, response) => {
    const work: Promise<void> = serve(request, response).finally(() => running.delete(work));
    running.add(work);
  });
  try {
    await new Promise<void>((resolve, reject) => server.on("error", reject).listen(port, "127.0.0.1", resolve));
  } catch (cause) {
    const reason = errorCode(cause) === "EADDRINUSE" ? "it is in use" : (cause as Error).message;
    throw new Fault("io", `Cannot listen on port ${port}: ${reason}`, { cause });
  }
  const stop = async () => {
    const closed = new Promise((resolve) => server.close(resolve));
    server.closeAllConnections();
    await Promise.all([closed, ...running]);
  };
  let stopped: Promise<void> | undefined;
  const close = () => stopped ??= stop();
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}${path}`,
    close,
    [Symbol.asyncDispose]: close,
  };
}
