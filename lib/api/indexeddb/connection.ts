// A connection to a database: https://w3c.github.io/IndexedDB/#database-connection

import type { Job } from "../../base/mod.ts";
import type { Volume } from "../../buckets/mod.ts";
import {
  Connections,
  type DatabaseSchema,
  LockNames,
  type Member,
  type OpenBottle,
  StoreList,
} from "../../databases/mod.ts";
import type { RecordBottle } from "../../records/mod.ts";
import { EventNode, fireAtOnce, type Firing, PathEvent, type Realm } from "../../web/mod.ts";
import type { StoredHandles } from "./host_objects.ts";
import { IDBVersionChangeEvent } from "./requests/request.ts";
import { type Mode, Runner, type RunnerOwner } from "./runner.ts";
import { Values } from "./values.ts";

/** Resolves once the connections that a clearing has ended have fired `close`. Their transactions abort first. */
export async function forcedConnectionsClosed(volume: Volume): Promise<void> {
  await volume.service(Connections).forcedClosings;
}

/** What is behind an IDBDatabase. */
export class Connection extends EventNode implements RunnerOwner, Member {
  readonly node: EventNode = this;
  readonly realm: Realm;
  readonly bottle: RecordBottle;
  readonly schema: DatabaseSchema;
  readonly stores: StoreList;
  readonly values: Values;
  readonly name: string;
  readonly lockNames: LockNames;
  isClosing = false;
  /** The upgrade under way, the object stores and indexes that it has made, and who waits for its end. */
  upgrade: { runner: Runner; made: Set<object>; onEnded(hasCommitted: boolean): void } | undefined;
  #onUpgradeEnded: ((hasCommitted: boolean) => void) | undefined;
  readonly #runners = new Set<Runner>();
  #openBottle: OpenBottle | undefined;
  #wasForced = false;
  #owesCloseEvent = false;
  #isClosed = false;
  #onCloseReported: (() => void) | undefined;
  #untilOpen: (() => void)[] | undefined = [];

  constructor(realm: Realm, bottle: RecordBottle, schema: DatabaseSchema, handles: StoredHandles | undefined) {
    super();
    this.realm = realm;
    this.bottle = bottle;
    this.schema = schema;
    this.stores = new StoreList(schema.stores);
    this.values = new Values(bottle, handles);
    this.name = schema.name;
    this.lockNames = new LockNames(bottle.bucket, schema.name);
  }

  /** Makes the connection known, and keeps its bucket from eviction. */
  *register(): Job<void> {
    this.#openBottle = this.bottle.volume.service(Connections).in(this.bottle, this.lockNames);
    try {
      yield* this.#openBottle.join(this, this.lockNames);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  askToClose(newVersion: number | null, onStaying: () => void): void {
    this.realm.tasks.add(this.#fireVersionChange(newVersion, onStaying));
  }

  *#fireVersionChange(newVersion: number | null, onStaying: () => void): Firing {
    if (this.isClosing) return;
    yield* this.dispatch(new IDBVersionChangeEvent("versionchange", { oldVersion: this.schema.version, newVersion }));
    if (!this.isClosing) onStaying();
  }

  whenOpen(action: () => void): void {
    if (this.#untilOpen) this.#untilOpen.push(action);
    else action();
  }

  markOpen(): void {
    const actions = this.#untilOpen ?? [];
    this.#untilOpen = undefined;
    for (const action of actions) action();
  }

  /** A new transaction, which has yet to be started. */
  newRunner(mode: Mode, durability: string): Runner {
    const runner = new Runner(this, mode, durability);
    this.#runners.add(runner);
    return runner;
  }

  onEnding(runner: Runner): void {
    if (this.upgrade?.runner !== runner) return;
    this.#onUpgradeEnded = this.upgrade.onEnded;
    this.upgrade = undefined;
  }

  onEnded(runner: Runner, hasCommitted: boolean): void {
    this.#runners.delete(runner);
    if (runner.mode === "versionchange") this.#onUpgradeEnded!(hasCommitted);
    this.#closeIfDone();
  }

  /** Closes once its transactions have finished. */
  close(): void {
    this.isClosing = true;
    this.#closeIfDone();
  }

  /** The same, and then fires `close`: before it returns, if no transaction is running. */
  closeWithEvent(): void {
    if (this.#isClosed || this.#wasForced) return;
    const isIdle = [...this.#runners].every(({ state }) => state === "finished");
    if (isIdle && this.isClosing) return;
    this.#owesCloseEvent = !isIdle;
    this.close();
    if (isIdle) fireAtOnce(this.#reportClose());
  }

  /** Closes because the bucket or the store has gone. */
  force(): void {
    if (this.#isClosed || this.#wasForced) return;
    this.#wasForced = true;
    this.bottle.volume.service(Connections).noteForced(new Promise((resolve) => this.#onCloseReported = resolve));
    const error = new DOMException("The database's bucket has been deleted, or its store closed", "UnknownError");
    for (const runner of this.#runners) runner.cutOff(error);
    this.close();
  }

  #closeIfDone(): void {
    if (!this.isClosing || this.#runners.size > 0 || this.#isClosed) return;
    this.#isClosed = true;
    this.#openBottle?.leave(this);
    if (this.#wasForced || this.#owesCloseEvent) this.realm.tasks.add(this.#reportClose());
  }

  *#reportClose(): Firing {
    yield* this.dispatch(new PathEvent("close"));
    this.#onCloseReported?.();
  }
}
