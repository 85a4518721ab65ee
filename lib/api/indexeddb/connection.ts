// A connection to a database: https://w3c.github.io/IndexedDB/#database-connection
//
// Each connection, in any process, shares a named lock on its database. One who wants to change the version asks for
// that lock to itself, with the new version as its note. The others see that, fire `versionchange`, and answer with
// the asker's id as their own note. Once all have answered, the asker is `blocked` by those that are left.

import { Fault, type Job, step, withPatience } from "../../base/mod.ts";
import { type Bucket, Claim, type HeldLock, keyText, NamedLocks, type QueueEntry } from "../../buckets/mod.ts";
import type { DatabaseSchema, RecordBottle } from "../../records/mod.ts";
import { EventNode, type Firing, PathEvent, queueTask, runAsync } from "../../web/mod.ts";
import { IDBVersionChangeEvent } from "./request.ts";
import { type Mode, Runner, type RunnerOwner } from "./runner.ts";

/** The names of the locks of one bucket's databases. */
export class LockNames {
  readonly scope: string;
  /** Orders the requests to open and delete the database. */
  readonly queue: string;
  /** Shared by its connections. */
  readonly open: string;

  constructor(bucket: Bucket, database: string) {
    this.scope = `${keyText(bucket.key)} indexeddb ${bucket.name}`;
    this.queue = `queue ${database}`;
    this.open = `open ${database}`;
  }
}

/** What is behind an IDBDatabase. */
export class Connection extends EventNode implements RunnerOwner {
  readonly node: EventNode = this;
  readonly bottle: RecordBottle;
  readonly schema: DatabaseSchema;
  readonly name: string;
  readonly lockNames: LockNames;
  isClosing = false;
  /** The upgrade under way, and who waits for its end. */
  upgrade: { runner: Runner; onEnded(hasCommitted: boolean): void } | undefined;
  #onUpgradeEnded: ((hasCommitted: boolean) => void) | undefined;
  readonly #locks: NamedLocks;
  readonly #claim: Claim;
  readonly #runners = new Set<Runner>();
  #pin: HeldLock | undefined;
  #wasForced = false;
  #isClosed = false;
  #lastAsker: number | undefined;
  #untilOpen: (() => void)[] | undefined = [];

  constructor(bottle: RecordBottle, schema: DatabaseSchema) {
    super();
    this.bottle = bottle;
    this.schema = schema;
    this.name = schema.name;
    this.lockNames = new LockNames(bottle.bucket, schema.name);
    this.#locks = NamedLocks.of(bottle.volume);
    const wish = { scope: this.lockNames.scope, names: [this.lockNames.open], exclusive: false, note: "" };
    this.#claim = new Claim(wish, { onGrant() {}, onLoss: () => this.#force(), onNews: () => this.#hearNews() });
  }

  /** Makes the connection known, and keeps its bucket from eviction. */
  *register(): Job<void> {
    try {
      this.#pin = yield* step(() => this.bottle.pin());
      if (this.#pin) this.#pin.onEnd = () => this.#force();
      yield* step(() => this.#locks.enter(this.#claim));
    } catch (error) {
      this.close();
      throw error;
    }
  }

  #hearNews(): void {
    if (this.#isClosed) return;
    try {
      if (!this.bottle.exists()) return this.#force();
      const asker = this.#locks.queueOf(this.lockNames.scope, this.lockNames.open).find(({ exclusive }) => exclusive);
      if (!asker || asker.id === this.#lastAsker) return;
      this.#lastAsker = asker.id;
      queueTask(this.#answer(asker));
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      this.#force();
    }
  }

  *#answer({ id, note }: QueueEntry): Firing {
    const versions = { oldVersion: this.schema.version, newVersion: note === "" ? null : Number(note) };
    if (!this.isClosing) yield* this.dispatch(new IDBVersionChangeEvent("versionchange", versions));
    // One that is closing blocks no one for long, and so never answers.
    if (this.isClosing) return;
    runAsync(this.bottle, step(() => this.#locks.setNote(this.#claim, `${id}`))).catch(() => this.#force());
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

  /** Closes because the bucket or the store has gone. */
  #force(): void {
    if (this.#isClosed || this.#wasForced) return;
    this.#wasForced = true;
    const error = new DOMException("The database's bucket has been deleted, or its store closed", "UnknownError");
    for (const runner of this.#runners) runner.abort(error);
    this.close();
  }

  #closeIfDone(): void {
    if (!this.isClosing || this.#runners.size > 0 || this.#isClosed) return;
    this.#isClosed = true;
    this.#locks.release(this.#claim);
    if (this.#pin?.ended === false) withPatience(0, () => this.#pin!.abandon());
    if (this.#wasForced) queueTask(this.#reportClose());
  }

  *#reportClose(): Firing {
    yield* this.dispatch(new PathEvent("close"));
  }
}
