// The databases that one volume has open in one bottle.
//
// Many programs open a database for each operation and never close it, so an idle connection must cost nothing. All of
// these share one pin against eviction, and one look at the store when another volume has committed.

import { Fault, isTransient, type Job, NO_WAIT, step } from "../base/mod.ts";
import { goneFault, type HeldLock, type NamedLocks } from "../buckets/mod.ts";
import type { RecordBottle } from "../records/mod.ts";
import type { LockNames } from "./lock_names.ts";
import { type Member, OpenDatabase } from "./open_database.ts";

const PIN_WAIT = { waitMs: 2 };

/** It lasts from the first connection's opening to the last one's end. */
export class OpenBottle {
  readonly #bottle: RecordBottle;
  readonly #scope: string;
  readonly #locks: NamedLocks;
  /** Those that a connection can join, by the name of their lock, from the oldest on. */
  readonly #databases = new Map<string, OpenDatabase>();
  readonly #databaseOf = new Map<Member, OpenDatabase>();
  readonly #forget: () => void;
  readonly #stopWatching: () => void;
  #pin: HeldLock | undefined;
  #cancelPin: (() => void) | undefined;

  constructor(bottle: RecordBottle, scope: string, forget: () => void) {
    this.#bottle = bottle;
    this.#scope = scope;
    this.#locks = bottle.volume.namedLocks;
    this.#forget = forget;
    this.#stopWatching = bottle.volume.poller.watch(() => this.#hearNews());
  }

  /** Makes a connection known, and keeps its bucket from eviction. It must `leave`, even if this fails. */
  *join(member: Member, lockNames: LockNames): Job<void> {
    const known = this.#databases.get(lockNames.open);
    const database = known && !known.wasForced ? known : new OpenDatabase(this.#bottle, lockNames);
    if (database !== known) this.#databases.delete(lockNames.open);
    this.#databases.set(lockNames.open, database);
    this.#databaseOf.set(member, database);
    database.members.add(member);
    yield* step(() => {
      if (database.wasForced) throw goneFault("The database");
      this.#pinSoon();
      this.#locks.enter(database.claim);
    });
  }

  #pinNow(): void {
    this.#pin ??= this.#bottle.pin();
    if (this.#pin) this.#pin.onEnd = () => this.#force();
  }

  /** Opening a database is a read, so it does not wait for a store that is busy. */
  #pinSoon(): void {
    const { volume } = this.#bottle;
    try {
      if (!this.#cancelPin) volume.under(PIN_WAIT, () => this.#pinNow());
    } catch (error) {
      if (!isTransient(error)) throw error;
      this.#cancelPin = volume.background.after(0, () => this.#pinNow());
    }
  }

  leave(member: Member): void {
    const database = this.#databaseOf.get(member)!;
    const [lockName] = database.claim.request.names;
    this.#databaseOf.delete(member);
    database.remove(member);
    if (database.members.size === 0 && this.#databases.get(lockName) === database) this.#databases.delete(lockName);
    if (this.#databaseOf.size > 0) return;
    this.#forget();
    this.#stopWatching();
    this.#cancelPin?.();
    if (this.#pin?.ended === false) this.#bottle.volume.under(NO_WAIT, () => this.#pin!.abandon());
  }

  #force(): void {
    this.#forget();
    for (const database of this.#databases.values()) database.force();
  }

  #hearNews(): void {
    try {
      if (!this.#bottle.exists() || this.#hasLostClaims()) return this.#force();
      for (const name of this.#locks.namesWantedExclusively(this.#scope)) this.#databases.get(name)?.lookForAsker();
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      this.#force();
    }
  }

  /** A volume that takes this one for dead deletes all its claims at once, so the oldest speaks for the rest. */
  #hasLostClaims(): boolean {
    const [oldest] = this.#databases.values();
    return oldest !== undefined && this.#locks.isLost(oldest.claim);
  }
}
