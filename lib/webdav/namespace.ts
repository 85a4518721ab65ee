// MKCOL, DELETE, MOVE and COPY.
import { randomUUID } from "node:crypto";
import { type Path, type Place, startsWith } from "../files/mod.ts";
import type { Reached } from "../posix/mod.ts";
import type { Exchange } from "./exchange.ts";
import { depthOf, headerOf, isFromFinder, readBody } from "./request.ts";
import type { Share } from "./share.ts";
import { HttpError } from "./status.ts";

const MAX_REFUSED_BODY = 64 * 1024;

const done = (isNew: boolean): Response => new Response(null, { status: isNew ? 201 : 204 });

function removeIfAny({ fs }: Share, { parent, name, stat }: Reached): void {
  if (stat) fs.remove(parent!, name, stat.directory, true);
}

export async function makeCollection(exchange: Exchange): Promise<Response> {
  const { share, path, tokens } = exchange;
  if ((await readBody(exchange, MAX_REFUSED_BODY)).length > 0) throw new HttpError(415, "MKCOL takes no body");
  if (path.length === 0) throw new HttpError(405, "That name is taken");
  await exchange.change(() => {
    const { parent, name, names } = share.findSlot(path);
    share.locks.assertMayRebind(names, tokens);
    share.fs.make(parent, name, true);
  });
  return done(true);
}

export async function remove(exchange: Exchange): Promise<Response> {
  const { share, path, tokens } = exchange;
  const removed = await exchange.change(() => {
    const found = share.find(path);
    share.locks.assertMayRebind(found.names, tokens);
    removeIfAny(share, share.findSlot(path));
    return found;
  });
  share.locks.releaseBelow(removed.names);
  share.spellings.noteVacated(path, removed);
  return done(false);
}

export function destinationOf(exchange: Exchange): Path {
  const url = headerOf(exchange.request, "destination");
  if (!url) throw new HttpError(400, "The request needs a Destination header");
  const path = exchange.pathAt(url);
  if (!path) throw new HttpError(502, "The destination is not on this server");
  return path;
}

/** Both ends of a copy or a move, if it is allowed. The target may be the source itself, spelled another way. */
function endsOf(exchange: Exchange) {
  const { share, request, path, tokens } = exchange;
  const source = { ...share.find(path), parent: share.findSlot(path).parent };
  const destination = destinationOf(exchange);
  const target = { ...share.findSlot(destination) };
  const asked = destination.at(-1)!;
  const keepsName = asked === path.at(-1);
  const isRespelling = request.method === "MOVE" && target.stat?.node === source.stat.node &&
    !keepsName && asked !== source.stat.name;
  if (isRespelling) target.name = asked;
  // What only goes to another folder is spelled there as it was here.
  if (keepsName && !target.stat) target.name = source.name;
  if (!isRespelling && (startsWith(target.names, source.names) || startsWith(source.names, target.names))) {
    throw new HttpError(403, "The source and the destination are the same, or one is inside the other");
  }
  const replaces = !!target.stat && !isRespelling;
  if (replaces && headerOf(request, "overwrite")?.toUpperCase() === "F") throw new HttpError(412, "That name is taken");
  // A new spelling is at the source's own path, whose locks the move looks at.
  if (!isRespelling) share.locks.assertMayRebind(target.names, tokens);
  return { source, target, replaces };
}

/**
 * The tokens that count for moving a path. Finder shows at most one, however many files it has open in a folder. Its
 * locks on them go with the folder, so it need not show those.
 */
function tokensToMove({ share, request, tokens }: Exchange, names: Path): readonly string[] {
  if (!isFromFinder(request)) return tokens;
  const inside = share.locks.below(names).filter((lock) => lock.followsMoves && lock.path.length > names.length);
  return [...tokens, ...inside.map(({ token }) => token)];
}

export async function move(exchange: Exchange): Promise<Response> {
  const { share, path } = exchange;
  const { source, target, replaces } = await exchange.change(() => {
    const ends = endsOf(exchange);
    const { source, target } = ends;
    share.locks.assertMayRebind(source.names, tokensToMove(exchange, source.names));
    if (ends.replaces) removeIfAny(share, target);
    share.fs.rename(source.parent, source.name, target.parent, target.name, true);
    return ends;
  });
  share.locks.noteMove(source.names, [...target.names.slice(0, -1), target.name]);
  share.spellings.noteVacated(path, source);
  return done(!replaces);
}

async function copyTo(share: Share, source: Reached, target: Reached): Promise<Place> {
  const [from, to] = await share.call(() => [source, target].map((end) => share.placeOf(end)));
  await share.call(from.files.copy(from.path, to));
  return to;
}

/** What a copy replaces goes only once the copy is whole, so the copy is first made beside it. */
async function copyOver(exchange: Exchange, { source, target }: ReturnType<typeof endsOf>): Promise<void> {
  const { share } = exchange;
  const aside = { ...target, name: `.copy-${randomUUID()}` };
  const to = await copyTo(share, source, aside);
  try {
    await exchange.change(() => {
      removeIfAny(share, endsOf(exchange).target);
      share.fs.rename(target.parent, aside.name, target.parent, target.name, false);
    });
  } catch (error) {
    await share.call(() => to.files.remove(to.path, true));
    throw error;
  }
}

export async function copy(exchange: Exchange): Promise<Response> {
  const { share, request } = exchange;
  const isShallow = depthOf(request, "0", "infinity") === "0";
  const ends = await share.call(() => {
    exchange.assertConditions();
    return endsOf(exchange);
  });
  const { source, target, replaces } = ends;
  if (source.stat.directory && isShallow) {
    await exchange.change(() => {
      removeIfAny(share, endsOf(exchange).target);
      share.fs.make(target.parent, target.name, true);
    });
  } else if (target.stat && (target.stat.directory || source.stat.directory)) {
    await copyOver(exchange, ends);
  } else {
    await copyTo(share, source, target);
  }
  return done(!replaces);
}
