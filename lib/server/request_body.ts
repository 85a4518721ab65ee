// Waiting for a request's body, which may stop coming.
import type { IncomingMessage } from "node:http";
import { runtime } from "../base/mod.ts";

/** For how many milliseconds a client may send nothing in the middle of a request. */
export const IDLE_TIMEOUT = 60_000;

/** What a promise gives, or "idle" if it gives nothing within some milliseconds. */
export function unlessIdle<T>(awaited: Promise<T>, idleTimeout: number): Promise<T | "idle"> {
  return new Promise((resolve, reject) => {
    const cancel = runtime.after(idleTimeout, () => resolve("idle"));
    awaited.then(resolve, reject).finally(cancel);
  });
}

/** Lets the rest of a body go by, and drops the connection if it stops short. */
export async function discardBody(request: IncomingMessage, idleTimeout: number): Promise<void> {
  const { socket } = request;
  request.resume();
  if (request.complete || socket.destroyed) return;
  let end = () => {};
  const ended = new Promise<void>((resolve) => end = resolve);
  request.once("end", end);
  socket.once("close", end);
  let bytesRead = socket.bytesRead;
  while (await unlessIdle(ended, idleTimeout) === "idle" && !request.complete) {
    if (socket.bytesRead === bytesRead) socket.destroy();
    bytesRead = socket.bytesRead;
  }
  socket.off("close", end);
}
