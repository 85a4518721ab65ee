// Which connections are alive.
import { type Connection, isFault, randomId, runtime } from "../base/mod.ts";
import type { Database } from "./database.ts";
import { matchStore, removeIfPossible } from "./side_files.ts";
import { sqliteFault } from "./sqlite_errors.ts";

/**
 * Tells live connections from dead ones. A connection that owns locks or staged data keeps an empty side file locked
 * through SQLite. The operating system lets go when its process dies, and the runtime when its worker is terminated.
 */
export class Holders {
  /** This connection's id. */
  readonly self: number = randomId();
  readonly #storePath: string | undefined;
  readonly #folder: string | undefined;
  #lock: Connection | undefined;

  /** Whether another connection has been at work, and may have found the side file missing. */
  #unsure = false;

  constructor(db: Database, storePath: string | undefined) {
    this.#storePath = storePath;
    this.#folder = storePath && `${storePath}-holders`;
    db.cache(() => this.#unsure = true);
  }

  /** The file in which a holder keeps disk space in reserve. */
  reserveOf(holder: number): string {
    return `${this.#folder}/${holder}.reserve`;
  }

  /** Shows this connection as alive. Called in a write transaction, so that no sweep sees the file before its lock. */
  announce(): number {
    return this.#lock && !this.#unsure ? this.self : this.announceAgain();
  }

  /** The same, making the side file anew if someone has deleted it. */
  announceAgain(): number {
    this.#unsure = false;
    if (!this.#folder || (this.#lock && runtime.stat(`${this.#folder}/${this.self}`))) return this.self;
    this.#lock?.close();
    this.#lock = undefined;
    for (let tries = 1;; tries++) {
      let lock: Connection | undefined;
      try {
        runtime.makeFolder(this.#folder);
        matchStore(this.#folder, this.#storePath!);
        lock = runtime.connect(`${this.#folder}/${this.self}`);
        matchStore(`${this.#folder}/${this.self}`, this.#storePath!);
        lock.exec("PRAGMA busy_timeout = 5000; PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE");
        this.#lock = lock;
        return this.self;
      } catch (error) {
        lock?.close();
        // The last holder to leave removes the folder, perhaps just now.
        if (tries === 5) throw sqliteFault(error, this.#folder);
      }
    }
  }

  isAlive(holder: number): boolean {
    if (holder === this.self) return true;
    const path = `${this.#folder}/${holder}`;
    if (!this.#folder || !runtime.stat(path)) return false;
    let probe: Connection | undefined;
    try {
      probe = runtime.connect(path, { readOnly: true });
      probe.exec("PRAGMA busy_timeout = 0; PRAGMA schema_version");
      return false;
    } catch (error) {
      // A file that cannot be examined is taken as held: taking a live holder's lock would do more harm.
      return isFault(sqliteFault(error, path), "busy") || runtime.stat(path) !== undefined;
    } finally {
      probe?.close();
    }
  }

  /** The holders that have side files, dead or alive. */
  onDisk(): number[] {
    return this.#folder ? runtime.list(this.#folder).map((name) => parseInt(name)).filter((id) => id > 0) : [];
  }

  /** Removes a holder's side files. */
  forget(holder: number): void {
    if (!this.#folder) return;
    for (const name of [`/${holder}.reserve`, `/${holder}`, ""]) removeIfPossible(this.#folder + name);
  }

  /** Stops showing this connection as alive. */
  leave(): void {
    this.#lock?.close();
    this.#lock = undefined;
    // Also if it never was: a holder killed just after making the folder leaves that behind, empty.
    if (this.#folder && runtime.stat(this.#folder)) this.forget(this.self);
  }
}
