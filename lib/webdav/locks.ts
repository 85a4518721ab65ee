// WebDAV's write locks: https://www.rfc-editor.org/rfc/rfc4918#section-6
//
// They are on paths, and hold among the clients of one server. Like the mount's advisory locks, the API does not see
// them.
import { randomUUID } from "node:crypto";
import { deadlineIn, quote } from "../base/mod.ts";
import { formatPath, type Path, startsWith } from "../files/mod.ts";
import { HttpError } from "./status.ts";

const MAX_LOCKS = 4096;

/** What a client asks for. */
export interface LockRequest {
  readonly path: Path;
  readonly isExclusive: boolean;
  /** Whether it covers all that is below its path. */
  readonly isDeep: boolean;
  /** The client's own `owner` element, as XML. */
  readonly owner: string;
  /** Whether it is Finder's, and so stands for an open file, which stays open when it is renamed. */
  readonly followsMoves: boolean;
}

/** A lock that has been granted. */
export interface DavLock extends LockRequest {
  readonly token: string;
  seconds: number;
  hasExpired: () => boolean;
}

function covers(lock: LockRequest, path: Path): boolean {
  return startsWith(path, lock.path) && (lock.isDeep || path.length === lock.path.length);
}

function lockedError({ path }: DavLock): HttpError {
  return new HttpError(423, `${quote(formatPath(path))} is locked by a WebDAV client`);
}

/** The locks of one server. */
export class DavLocks {
  #locks: DavLock[] = [];

  #live(): DavLock[] {
    this.#locks = this.#locks.filter((lock) => !lock.hasExpired());
    return this.#locks;
  }

  covering(path: Path): DavLock[] {
    return this.#live().filter((lock) => covers(lock, path));
  }

  /** The locks on a path, and on what is inside it. */
  below(path: Path): DavLock[] {
    return this.#live().filter((lock) => startsWith(lock.path, path));
  }

  /** @throws {HttpError} If another lock is in the way. */
  assertFree(wanted: LockRequest): void {
    const overlaps = (lock: DavLock) => covers(lock, wanted.path) || covers(wanted, lock.path);
    const other = this.#live().find((lock) => overlaps(lock) && (lock.isExclusive || wanted.isExclusive));
    if (other) throw lockedError(other);
    if (this.#locks.length >= MAX_LOCKS) throw new HttpError(503, `There can be at most ${MAX_LOCKS} locks`);
  }

  add(wanted: LockRequest, seconds: number): DavLock {
    this.assertFree(wanted);
    const lock = {
      ...wanted,
      token: `opaquelocktoken:${randomUUID()}`,
      seconds,
      hasExpired: deadlineIn(seconds * 1000),
    };
    this.#locks.push(lock);
    return lock;
  }

  refresh(lock: DavLock, seconds: number): void {
    lock.seconds = seconds;
    lock.hasExpired = deadlineIn(seconds * 1000);
  }

  release(lock: DavLock): void {
    this.#locks = this.#locks.filter((other) => other !== lock);
  }

  /** Ends the locks on what has been deleted. */
  releaseBelow(path: Path): void {
    this.#locks = this.#locks.filter((lock) => !startsWith(lock.path, path));
  }

  /** Ends the locks on what has been moved, as the protocol says, except for those that go with it. */
  noteMove(from: Path, to: Path): void {
    const following = this.below(from).filter((lock) => lock.followsMoves);
    this.releaseBelow(from);
    for (const lock of following) this.#locks.push({ ...lock, path: [...to, ...lock.path.slice(from.length)] });
  }

  /** @throws {HttpError} If a path is locked, and none of the tokens is that of one of its locks. */
  assertMayChange(path: Path, tokens: readonly string[]): void {
    const locks = this.covering(path);
    if (locks.length > 0 && !locks.some(({ token }) => tokens.includes(token))) throw lockedError(locks[0]);
  }

  /** The same for making, removing or replacing an entry, which changes its folder and all that is below it. */
  assertMayRebind(path: Path, tokens: readonly string[]): void {
    const below = this.below(path).map((lock) => lock.path);
    for (const changed of [path.slice(0, -1), ...below]) this.assertMayChange(changed, tokens);
  }
}
