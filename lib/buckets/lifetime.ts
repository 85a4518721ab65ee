// What a connection does as it begins and as it ends, for itself and for those that have died.
import { Fault, isFault, runtime } from "../base/mod.ts";
import { finishIfLast } from "../store/mod.ts";
import { deadHolders, releaseDeadHolders, releaseHolder } from "./locks/dead_holders.ts";
import type { Maintenance } from "./quota/maintenance.ts";
import type { ConnectionState } from "./transaction.ts";
import type { Transactor } from "./transactor.ts";

/** Work that no caller needs, at opening or closing, waits this long for another process and is then left undone. */
const OPTIONAL_WAIT_MS = 100;

/** Tries work that a later connection would do as well. */
export function ifConvenient(volume: Transactor, work: () => void, waitMs = OPTIONAL_WAIT_MS): void {
  try {
    volume.under({ waitMs }, work);
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
  }
}

/** The beginning and the end of one connection. */
export class Lifetime {
  /** Whether the thread is ending, after which nothing may wait in a buffer. */
  isExiting = false;
  readonly #volume: Transactor;
  readonly #state: ConnectionState;
  #cancelExit: (() => void) | undefined;

  constructor(volume: Transactor, state: ConnectionState) {
    this.#volume = volume;
    this.#state = state;
    state.holders.onAnnounce = () => this.prepareForExit();
  }

  /** For a connection that writes: finishes what dead ones have left undone, and stores the limits that it was given. */
  begin(maintenance: Maintenance): void {
    const volume = this.#volume;
    ifConvenient(volume, () => this.#recover(maintenance));
    for (const name of ["quota", "capacity"] as const) {
      const value = this.#state.options[name];
      if (value === undefined) continue;
      const stored = value === null ? undefined : Math.min(value, Number.MAX_SAFE_INTEGER);
      if (volume.read((tx) => tx.catalog.setting(name)) === stored) continue;
      volume.write((tx) => tx.catalog.setSetting(name, stored ?? null));
    }
  }

  #recover(maintenance: Maintenance): void {
    if (!this.#volume.read((tx) => deadHolders(tx).length > 0 || tx.unlinked.nextGarbage())) return;
    this.#volume.write(releaseDeadHolders);
    maintenance.noteGarbage();
    this.#volume.settle();
  }

  /** Stores all that open handles have buffered. Returns the first failure that lost data. */
  flush(): unknown {
    let failure: unknown;
    for (const holding of this.#state.holdings.all()) {
      try {
        holding.flush?.();
      } catch (error) {
        if (!isFault(error, "gone")) failure ??= error;
      }
    }
    return failure;
  }

  /** To be called once the connection may have something to store or to remove when its thread ends. */
  prepareForExit(): void {
    const { path, closed } = this.#state.db;
    if (path && !closed) this.#cancelExit ??= runtime.atExit(() => this.#atExit());
  }

  #atExit(): void {
    this.isExiting = true;
    const failure = this.flush();
    if (failure) console.error(`originfs: buffered writes were lost at exit: ${(failure as Error).message}`);
    // The program's own exit handlers may yet use a file that is open. If they do not, the next connection clears it away.
    if (this.#state.holdings.all().every(({ isPin }) => isPin)) this.leave();
  }

  /** Gives up this connection's locks, staged data and side files. The next connection can do the first two. */
  leave(): void {
    const { holdings, recency, holders, disk } = this.#state;
    disk.dismissHelper();
    if (holders.isAnnounced || !holdings.isEmpty || recency.unsaved) {
      ifConvenient(this.#volume, () => {
        this.#volume.write((tx) => releaseHolder(tx, holders.self));
        this.#volume.settle();
      });
    }
    this.#removeSideFiles();
  }

  #removeSideFiles(): void {
    this.#state.notices.close();
    this.#state.holders.leave();
  }

  /** Closes the file after `leave`, and tidies it if no other connection is open. */
  end(): void {
    const { db, disk } = this.#state;
    this.#cancelExit?.();
    if (db.path && !db.readOnly) ifConvenient(this.#volume, () => finishIfLast(db, disk), 0);
    db.close();
  }

  /** Closes the file, and stores nothing more. */
  abandon(): void {
    this.#cancelExit?.();
    this.#state.disk.dismissHelper();
    this.#removeSideFiles();
    this.#state.db.close();
  }
}
