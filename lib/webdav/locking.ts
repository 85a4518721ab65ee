// LOCK and UNLOCK.
import type { IncomingMessage } from "node:http";
import type { Path } from "../files/mod.ts";
import type { Exchange } from "./exchange.ts";
import type { DavLock, LockRequest } from "./locks.ts";
import { depthOf, headerOf, isFromFinder } from "./request.ts";
import type { Share } from "./share.ts";
import { HttpError } from "./status.ts";
import { dav, davChild, type Element, readXml, toXml, xmlResponse } from "./xml.ts";

/** A client that has died keeps others out for no longer than this. */
const MAX_SECONDS = 3600;
const MAX_OWNER_LENGTH = 4096;

function secondsOf(request: IncomingMessage): number {
  const asked = Number(/^Second-(\d+)/i.exec(headerOf(request, "timeout") ?? "")?.[1]);
  return Math.min(asked || MAX_SECONDS, MAX_SECONDS);
}

/** `covered` is a path that the lock covers, as the client spells it. */
export function describeLock(share: Share, lock: DavLock, covered: Path): string {
  const { path, isExclusive, isDeep, owner, token, seconds } = lock;
  return dav(
    "activelock",
    dav("locktype", "<D:write/>"),
    dav("lockscope", isExclusive ? "<D:exclusive/>" : "<D:shared/>"),
    dav("depth", isDeep ? "infinity" : "0"),
    owner,
    dav("timeout", `Second-${seconds}`),
    dav("locktoken", dav("href", token)),
    dav("lockroot", dav("href", share.href(covered.slice(0, path.length), false))),
  );
}

function lockResponse({ share, path }: Exchange, status: number, lock: DavLock): Response {
  const discovery = dav("lockdiscovery", describeLock(share, lock, path));
  return xmlResponse(status, "prop", discovery, { "lock-token": `<${lock.token}>` });
}

function lockRequestIn(request: IncomingMessage, body: Element, path: Path): LockRequest {
  const element = davChild(body, "owner");
  const owner = element ? toXml(element) : "";
  if (owner.length > MAX_OWNER_LENGTH) throw new HttpError(413, `An owner has at most ${MAX_OWNER_LENGTH} characters`);
  const isExclusive = !davChild(davChild(body, "lockscope"), "shared");
  const isDeep = depthOf(request, "0", "infinity") === "infinity";
  return { path, owner, isExclusive, isDeep, followsMoves: isFromFinder(request) };
}

/** The locks on the request's path, however it is spelled. */
function locksAt({ share, path }: Exchange): Promise<DavLock[]> {
  return share.call(() => share.locks.covering(share.namesOf(path)));
}

async function refresh(exchange: Exchange): Promise<Response> {
  const { share, request, tokens } = exchange;
  const held = (await locksAt(exchange)).find(({ token }) => tokens.includes(token));
  if (!held) throw new HttpError(412, "There is no such lock to refresh");
  share.locks.refresh(held, secondsOf(request));
  return lockResponse(exchange, 200, held);
}

/** Locking a name that is free makes an empty file, unless the file is one that is never stored. */
export async function lock(exchange: Exchange, isStored = true): Promise<Response> {
  const { share, request, path, tokens } = exchange;
  const body = await readXml(exchange, "lockinfo");
  if (!body) return refresh(exchange);
  const { wanted, isNew } = await exchange.change(() => {
    const { parent, name, names, stat } = share.follow(path) ?? share.findSlot(path);
    const wanted = lockRequestIn(request, body, names);
    share.locks.assertFree(wanted);
    if (!stat && isStored) {
      share.locks.assertMayRebind(names, tokens);
      share.fs.make(parent!, name, false);
    }
    return { wanted, isNew: !stat && isStored };
  });
  return lockResponse(exchange, isNew ? 201 : 200, share.locks.add(wanted, secondsOf(request)));
}

export async function unlock(exchange: Exchange): Promise<Response> {
  const given = headerOf(exchange.request, "lock-token")?.trim().replace(/^<|>$/g, "");
  if (!given) throw new HttpError(400, "UNLOCK needs a Lock-Token header");
  const held = (await locksAt(exchange)).find(({ token }) => token === given);
  if (!held) throw new HttpError(409, "There is no such lock here");
  exchange.share.locks.release(held);
  return new Response(null, { status: 204 });
}
