// What a connection tells the others without writing to the store.
//
// A notice is a number: the hash of something that the connection has or wants. Each holder writes its own to a side
// file, which counts for as long as the holder is alive. If two connections each post and then look, at least one of
// them sees the other.
import { errorCode, Fault, rowChecksum, runtime } from "../../base/mod.ts";
import type { Database } from "./database.ts";
import type { Holders } from "./holders.ts";
import { matchStore, removeIfPossible } from "./side_files.ts";

/** The file is 32-bit words: how many notices it has, their checksum, and then the notices. */
const HEADER_WORDS = 2;

/** The notices of another connection, at one moment. */
export interface Board {
  readonly holder: number;
  /** Undefined if they were being written just then, so that they may be any. */
  readonly notices: readonly number[] | undefined;
}

/** The notice for a text. Two texts may have the same one, so a match must cost no more than a wait or a write. */
export function noticeFor(text: string): number {
  return rowChecksum([], text);
}

/** Whether any of some notices may be on a board. */
export function mayShow({ notices }: Board, wanted: readonly number[]): boolean {
  return notices === undefined || wanted.some((notice) => notices.includes(notice));
}

function encode(notices: readonly number[]): Uint8Array {
  return new Uint8Array(new Int32Array([notices.length, rowChecksum(notices, ""), ...notices]).buffer);
}

function decode(bytes: Uint8Array): number[] | undefined {
  if (bytes.length === 0) return [];
  const words = new Int32Array(new Uint8Array(bytes).buffer, 0, bytes.length >> 2);
  const [count, checksum] = words;
  const notices = Array.from(words.subarray(HEADER_WORDS, HEADER_WORDS + count));
  return rowChecksum(notices, "") === checksum ? notices : undefined;
}

/** On Deno too, since its test runner would take a `Deno.FsFile` that stays open for a leak of the test's. */
const fs = () => runtime.builtin("node:fs");

/** Runs an action on side files. Returns undefined if the system refuses it, as a full disk does. */
function unlessRefused<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    if (!(error instanceof Fault) && !errorCode(error)) throw error;
  }
}

/** This connection's notices, and the way to those of the others. */
export class Notices {
  /** Which of its files the connection is on. It makes another if someone deletes the `-holders` folder. */
  edition = 0;
  readonly #db: Database;
  readonly #holders: Holders;
  /** How often each has been posted. */
  readonly #counts = new Map<number, number>();
  #descriptor: number | undefined;

  constructor(db: Database, holders: Holders) {
    this.#db = db;
    this.#holders = holders;
  }

  get size(): number {
    return this.#counts.size;
  }

  /** Returns whether the others can see them. They have to be taken down even if not. */
  post(notices: readonly number[]): boolean {
    const before = this.#counts.size;
    for (const notice of notices) this.#counts.set(notice, (this.#counts.get(notice) ?? 0) + 1);
    const areUp = this.#descriptor !== undefined && this.#counts.size === before;
    return areUp || this.publish();
  }

  takeDown(notices: readonly number[]): void {
    const before = this.#counts.size;
    for (const notice of notices) {
      const count = this.#counts.get(notice)! - 1;
      if (count > 0) this.#counts.set(notice, count);
      else this.#counts.delete(notice);
    }
    if (this.#descriptor === undefined || this.#counts.size === before) return;
    const isPublished = this.publish();
    if (isPublished || this.#counts.size > 0) return;
    // Some file systems need free space even to overwrite, but none to remove.
    this.close();
    removeIfPossible(this.#path);
  }

  get #path(): string {
    return this.#holders.noticesOf(this.#holders.self);
  }

  /** Writes the file. Returns whether it could. */
  publish(): boolean {
    const { path, readOnly, closed } = this.#db;
    if (!path || readOnly || closed) return false;
    return unlessRefused(() => {
      if (this.#descriptor === undefined) {
        this.#holders.announceAgain();
        this.#descriptor = fs().openSync(this.#path, "w", 0o600);
        matchStore(this.#path, path);
      }
      const bytes = encode([...this.#counts.keys()]);
      return fs().writeSync(this.#descriptor, bytes, 0, bytes.length, 0) === bytes.length;
    }) ?? false;
  }

  /** Whether the others have been able to see this connection's notices ever since an edition. */
  hasStoodSince(edition: number): boolean {
    return edition === this.edition && runtime.stat(this.#path) !== undefined;
  }

  /** The boards of the other connections, dead or alive. If its own has been deleted, it puts that up again first. */
  lookAround(): Board[] {
    const { folder, self } = this.#holders;
    const names = folder ? runtime.list(folder) : [];
    const holders = names.filter((name) => name.endsWith(".notices")).map((name) => parseInt(name));
    if (this.#descriptor !== undefined && !holders.includes(self)) {
      this.close();
      if (this.publish()) return this.lookAround();
    }
    return holders.filter((holder) => holder !== self).map((holder) => ({
      holder,
      notices: unlessRefused(() => decode(runtime.read(this.#holders.noticesOf(holder)) ?? new Uint8Array())),
    }));
  }

  isAlive({ holder }: Board): boolean {
    return this.#holders.isAlive(holder);
  }

  /** Lets go of the file, which goes with the holder's other side files. */
  close(): void {
    if (this.#descriptor !== undefined) fs().closeSync(this.#descriptor);
    this.#descriptor = undefined;
    this.edition++;
  }
}
