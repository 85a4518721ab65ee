// The ways into the Entries API: requestFileSystem, resolveLocalFileSystemURL, and their Sync twins.
import { Fault, step } from "../../base/mod.ts";
import { filesOf } from "../../files/mod.ts";
import { type Context, parseUrl, toInteger } from "../../web/mod.ts";
import { type Call, perform, performSync } from "./calls.ts";
import { createEntry, createFileSystem, type DirectoryEntry, type FileEntry, type FileSystem } from "./entry.ts";
import {
  createEntrySync,
  createFileSystemSync,
  type DirectoryEntrySync,
  type FileEntrySync,
  type FileSystemSync,
} from "./entry_sync.ts";
import { FileError, fileError } from "./file_error.ts";
import type { EntryPlace } from "./operations.ts";

/** The type of file system that may be evicted when the store is past its capacity. */
export const TEMPORARY = 0;
/** The type of file system that is never evicted, and needs the host's consent. */
export const PERSISTENT = 1;

/** A way in: the size for which to ask the host's consent, if that is needed, and what to do once it is given. */
interface FileSystemRequest {
  ask: number | undefined;
  call: Call<EntryPlace>;
}

function byType({ shelf }: Context, type: unknown, size: unknown): FileSystemRequest {
  const number = toInteger(type);
  const root = ["temporary", "persistent"][number];
  if (!root) {
    // Chromium knows 2 and 3 as types of its own, which pages may not ask for.
    const kind = number === 2 || number === 3 ? "security" : "invalid-move";
    throw new Fault(kind, "The type of a file system is TEMPORARY (0) or PERSISTENT (1)");
  }
  const job = step((): EntryPlace => ({ files: filesOf(shelf, root).ensure(), path: [], kind: "directory" }));
  return { ask: root === "persistent" ? Math.max(0, toInteger(size)) : undefined, call: { owner: shelf, job } };
}

function byUrl({ shelf, persistentAllowed }: Context, url: unknown): FileSystemRequest {
  const { root, path } = parseUrl(`${url}`, shelf.key.origin);
  const job = step(() => filesOf(shelf, root!).open(path, undefined));
  // A URL leads to a writable entry, so it must not be a way around the consent.
  return { ask: root === "persistent" && !persistentAllowed ? 0 : undefined, call: { owner: shelf, job } };
}

function prepare(
  context: Context,
  make: () => FileSystemRequest,
): FileSystemRequest & { answer: boolean | PromiseLike<boolean> } {
  let request;
  try {
    context.shelf.volume.assertOpen();
    request = make();
  } catch (error) {
    throw fileError(error);
  }
  const { ask } = request;
  return { ...request, answer: ask === undefined || context.consent.allowPersistent(context.shelf.key.origin, ask) };
}

function accept(context: Context, { ask, call }: FileSystemRequest, allowed: boolean): Call<EntryPlace> {
  if (ask !== undefined) context.persistentAllowed = !!allowed;
  if (allowed) return call;
  throw new FileError(FileError.SECURITY_ERR, `Persistent storage was refused for ${context.shelf.key.origin}`);
}

async function enter(context: Context, make: () => FileSystemRequest): Promise<EntryPlace> {
  const request = prepare(context, make);
  // A plain yes is not awaited, so that the call takes effect before those that follow it.
  const allowed = request.answer === true || await request.answer;
  return await perform(accept(context, request, allowed));
}

function enterSync(context: Context, make: () => FileSystemRequest): EntryPlace {
  const request = prepare(context, make);
  const { answer } = request;
  if (typeof answer === "object" && answer?.then) {
    answer.then(undefined, () => {});
    throw new FileError(
      FileError.SECURITY_ERR,
      "allowPersistent returned a promise, which a Sync call cannot wait for",
    );
  }
  return performSync(accept(context, request, answer as boolean));
}

export async function requestFileSystem(context: Context, type: unknown, size: unknown): Promise<FileSystem> {
  return createFileSystem((await enter(context, () => byType(context, type, size))).files);
}

/** Asks the host for its consent to persistent storage, and makes no file system. */
export async function requestConsent(context: Context): Promise<void> {
  const { shelf } = context;
  const job = step((): EntryPlace => ({ files: filesOf(shelf, "persistent"), path: [], kind: "directory" }));
  await enter(context, () => ({ ask: 0, call: { owner: shelf, job } }));
}

export function requestFileSystemSync(context: Context, type: unknown, size: unknown): FileSystemSync {
  return createFileSystemSync(enterSync(context, () => byType(context, type, size)).files);
}

export async function resolveUrl(context: Context, url: unknown): Promise<FileEntry | DirectoryEntry> {
  const place = await enter(context, () => byUrl(context, url));
  return createEntry<FileEntry | DirectoryEntry>(createFileSystem(place.files), place);
}

export function resolveUrlSync(context: Context, url: unknown): FileEntrySync | DirectoryEntrySync {
  const place = enterSync(context, () => byUrl(context, url));
  return createEntrySync<FileEntrySync | DirectoryEntrySync>(createFileSystemSync(place.files), place);
}
