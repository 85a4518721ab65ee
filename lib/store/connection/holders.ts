// Which connections are alive.
import { type Connection, Fault, quote, runtime } from "../../base/mod.ts";
import { randomId } from "../random_id.ts";
import type { Database } from "./database.ts";
import { holdLifeSign, removeLifeSign, showsLife } from "./life_sign.ts";
import { matchStore, removeIfPossible } from "./side_files.ts";
import { sqliteFault } from "./sqlite_errors.ts";

/**
 * Tells live connections from dead ones. A connection that owns locks, notices or staged data holds a life sign.
 */
export class Holders {
  /** This connection's id. */
  readonly self: number = randomId();
  /** Called whenever this connection has made its side file. */
  onAnnounce: (() => void) | undefined;
  readonly #db: Database;
  #lock: Connection | undefined;

  /** Whether another connection has been at work, and may have found the side file missing. */
  #unsure = false;

  constructor(db: Database) {
    this.#db = db;
    db.cache(() => this.#unsure = true);
  }

  /** Where the side files are; undefined while the store is in memory. */
  get folder(): string | undefined {
    return this.#db.path && `${this.#db.path}-holders`;
  }

  /** The file in which a holder keeps disk space in reserve. */
  reserveOf(holder: number): string {
    return `${this.folder}/${holder}.reserve`;
  }

  /** The file that has a holder's notices. */
  noticesOf(holder: number): string {
    return `${this.folder}/${holder}.notices`;
  }

  /** Shows this connection as alive. */
  announce(): number {
    return this.#lock && !this.#unsure ? this.self : this.announceAgain();
  }

  /** The same, making the side file anew if someone has deleted it. */
  announceAgain(): number {
    this.#unsure = false;
    if (!this.folder || (this.#lock && runtime.stat(`${this.folder}/${this.self}`))) return this.self;
    this.#lock?.close();
    this.#lock = undefined;
    for (let tries = 1;; tries++) {
      try {
        runtime.makeFolder(this.folder);
        matchStore(this.folder, this.#db.path!);
        const path = `${this.folder}/${this.self}`;
        const lock = holdLifeSign(path, () => matchStore(path, this.#db.path!));
        if (!runtime.stat(path)) {
          lock.close();
          throw new Fault("io", `Another connection keeps removing ${quote(path)}`);
        }
        this.#lock = lock;
        this.onAnnounce?.();
        return this.self;
      } catch (error) {
        // The last holder to leave removes the folder, and a sweep removes a file that is not locked yet.
        if (tries === 5) throw sqliteFault(error, this.folder);
      }
    }
  }

  isAlive(holder: number): boolean {
    return holder === this.self || (this.folder !== undefined && showsLife(`${this.folder}/${holder}`));
  }

  /** Whether this connection has shown itself, and so may own something. */
  get isAnnounced(): boolean {
    return this.#lock !== undefined;
  }

  /** The holders that have side files, dead or alive. */
  onDisk(): number[] {
    return this.folder ? runtime.list(this.folder).map((name) => parseInt(name)).filter((id) => id > 0) : [];
  }

  /** Removes the side files of a holder that has gone. */
  forget(holder: number): void {
    if (!this.folder) return;
    removeLifeSign(`${this.folder}/${holder}`, [this.reserveOf(holder), this.noticesOf(holder)]);
    removeIfPossible(this.folder);
  }

  /** Stops showing this connection as alive. */
  leave(): void {
    this.#lock?.close();
    this.#lock = undefined;
    // Also if it never was: a holder killed just after making the folder leaves that behind, empty.
    if (this.folder && runtime.stat(this.folder)) this.forget(this.self);
  }
}
