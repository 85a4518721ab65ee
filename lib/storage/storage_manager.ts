import { createHandle, type FileSystemDirectoryHandle } from "../opfs/mod.ts";
import { step } from "../sandbox/job.ts";
import type { Sandbox } from "../sandbox/sandbox.ts";
import type { Shelf } from "../sandbox/shelf.ts";
import type { Context } from "../web/context.ts";
import { type ErrorNames, promising } from "../web/errors.ts";
import { defineInterface } from "../web/idl.ts";
import { Internals } from "../web/internals.ts";

/** How much is stored, and how much may be. */
export interface StorageEstimate {
  /** Bytes in use: files' lengths, 160 for each entry, and the growth of open streams. */
  usage: number;
  /** The most that `usage` may reach. */
  quota: number;
  /** The same usage, in the form in which Chromium breaks it down. */
  usageDetails: { fileSystem?: number };
}

/** Runs a method's body on a shelf. */
export function onShelf<T>(shelf: Shelf, body: () => T, names?: ErrorNames): Promise<T> {
  return promising(shelf.volume, step(body), names);
}

/** The estimate for all that an origin keeps outside its persistent file system. */
export function estimateShelf(shelf: Shelf): StorageEstimate {
  shelf.dropExpired();
  const { usage, quota } = shelf.estimate("temporary");
  return { quota, usage, usageDetails: usage > 0 ? { fileSystem: usage } : {} };
}

/** The root handle of an origin's private file system. */
export function opfsRoot(shelf: Shelf): FileSystemDirectoryHandle {
  return createHandle(shelf.sandbox("opfs").ensure(), [], "directory");
}

/** Whether the host lets an origin keep data of this size from eviction. */
export async function mayPersist({ consent, shelf }: Context, size: number): Promise<boolean> {
  return !!await consent.allowPersistent(shelf.key.origin, size);
}

/** Exempts a sandbox from eviction, if the host consents. Returns whether it is exempt. */
export async function persist(context: Context, find: () => Sandbox, names?: ErrorNames): Promise<boolean> {
  const { shelf } = context;
  const [persisted, usage] = await onShelf(
    shelf,
    () => [find().record()?.persisted, shelf.estimateOf(find()).usage],
    names,
  );
  if (persisted) return true;
  if (!await mayPersist(context, usage!)) return false;
  await onShelf(shelf, () => shelf.setPolicies(find(), { persisted: 1 }), names);
  return true;
}

const managers = new Internals<Context>("a StorageManager");

/** The `navigator.storage` of a site. */
export function createStorageManager(context: Context): StorageManager {
  return managers.create(StorageManager, context);
}

/** `navigator.storage`: the origin private file system, and the origin's quota. */
export class StorageManager {
  readonly #context: Context = managers.claim();
  readonly #shelf: Shelf = this.#context.shelf;

  private constructor() {}

  /** The root of the origin private file system. */
  getDirectory(): Promise<FileSystemDirectoryHandle> {
    return onShelf(this.#shelf, () => opfsRoot(this.#shelf));
  }

  /** The usage and the quota of all the origin's storage but its persistent file system, which has its own. */
  estimate(): Promise<StorageEstimate> {
    return onShelf(this.#shelf, () => estimateShelf(this.#shelf));
  }

  /** Asks `allowPersistent` to exempt the origin private file system from eviction. Resolves to whether it is exempt. */
  persist(): Promise<boolean> {
    return persist(this.#context, () => this.#shelf.sandbox("opfs").ensure());
  }

  /** Whether the origin private file system is exempt from eviction. */
  persisted(): Promise<boolean> {
    return onShelf(this.#shelf, () => !!this.#shelf.sandbox("opfs").record()?.persisted);
  }
}
defineInterface(StorageManager, "StorageManager");
