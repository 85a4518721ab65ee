// One connection to a store: its parts, its transactions, and the jobs that run on it.
import { drive, Fault, type Job, Turns, WaitingLine, type WaitPolicy } from "../base/mod.ts";
import { moveToFile, type Notices, openTables, ReadViews, writeSnapshot, writeSnapshotAsync } from "../store/mod.ts";
import { BackgroundWork } from "./background_work.ts";
import { ifConvenient, Lifetime } from "./lifetime.ts";
import { Holdings } from "./locks/holdings.ts";
import { NamedLocks } from "./locks/named_locks.ts";
import { MemoryGauge } from "./memory_gauge.ts";
import { ChangeFeed } from "./messages/change_feed.ts";
import { Doorbell } from "./messages/doorbell.ts";
import { Poller } from "./messages/poller.ts";
import { QuotaFault } from "./quota/quota.ts";
import { Recency } from "./quota/recency.ts";
import { reclaimSome } from "./quota/reclaim.ts";
import { Retention } from "./quota/retained_data.ts";
import { Maintenance } from "./quota/maintenance.ts";
import {
  type ConnectionState,
  type Eviction,
  Outcome,
  type ReadTransaction,
  type StorageKind,
  type TestHooks,
  type VolumeOptions,
  type WriteTransaction,
} from "./transaction.ts";

const RECENCY_DELAY_MS = 1000;

/** An open store. Every door works through one of these. */
export class Volume {
  /** The same for all connections to one store, and for no other's. */
  readonly identity: string;
  readonly options: VolumeOptions;
  readonly poller: Poller;
  readonly changes: ChangeFeed;
  readonly notices: Notices;
  readonly namedLocks: NamedLocks;
  /** Only a read-only connection has these. */
  readonly views: ReadViews | undefined;
  readonly background: BackgroundWork = new BackgroundWork({
    isClosed: () => this.closed,
    under: (policy, action) => this.under(policy, action),
    write: (change) => this.write(change),
    commit: (change) => this.#commit(change),
    hasUnsaved: () => this.#state.recency.unsaved,
  });
  readonly retention: Retention = new Retention(this.background);
  readonly turns: Turns = new Turns();
  /** Called once, as the volume closes. */
  readonly onClose: Set<() => void> = new Set();
  onEviction: ((eviction: Eviction) => void) | undefined;
  testHooks: TestHooks | undefined;
  readonly #state: ConnectionState;
  #writing: WriteTransaction | undefined;
  readonly #maintenance = new Maintenance();
  readonly #services = new Map<unknown, unknown>();
  readonly #lines = new Map<string, WaitingLine>();
  readonly #lifetime: Lifetime;
  readonly #memory = new MemoryGauge();
  #doorbell: Doorbell | undefined;

  constructor(name: string, options: VolumeOptions, kinds: readonly StorageKind[]) {
    const tables = openTables(name, options);
    const recency = new Recency(tables, () => this.background.writeAfter(RECENCY_DELAY_MS));
    this.identity = options.parent?.identity ?? tables.db.path ?? `${tables.holders.self}`;
    this.options = options;
    this.poller = new Poller(tables.db);
    this.changes = new ChangeFeed(tables, this.poller);
    this.notices = tables.notices;
    this.views = options.readOnly ? new ReadViews(tables.db) : undefined;
    this.#state = { ...tables, options, kinds, holdings: new Holdings(), recency, now: () => this.now() };
    this.namedLocks = new NamedLocks(this, tables);
    this.#lifetime = new Lifetime(this, this.#state);
    try {
      if (!options.readOnly) this.#lifetime.begin(this.#maintenance);
      if (options.parent) this.#doorbell = new Doorbell(() => this.poller.look(), options.parent.doorbell);
    } catch (error) {
      this.abandon();
      throw error;
    }
  }

  /** This connection's one object of a class from a layer above, which is made on first use. */
  service<T>(Service: new (volume: Volume) => T): T {
    if (!this.#services.has(Service)) this.#services.set(Service, new Service(this));
    return this.#services.get(Service) as T;
  }

  /** The file's real path; undefined while the store is in memory. */
  get path(): string | undefined {
    return this.#state.db.path;
  }

  /** The path at which another thread can open the store, unless it has to stay in memory. */
  share(): string | undefined {
    if (!this.closed) this.#leaveMemory();
    return this.path;
  }

  /** The `parent` option for that thread's connection. */
  asParent(): NonNullable<VolumeOptions["parent"]> {
    this.#doorbell ??= new Doorbell(() => this.poller.look());
    return { identity: this.identity, doorbell: this.#doorbell.rings };
  }

  #leaveMemory(): void {
    const { placeForFile } = this.options;
    if (this.path || !placeForFile) return;
    // Or a write on the way would begin a second move.
    this.#memory.growth = 0;
    this.namedLocks.prepareToShare();
    moveToFile(this.#state, placeForFile(), this.options);
    this.poller.schedule();
  }

  get readOnly(): boolean {
    return this.#state.db.readOnly;
  }

  get closed(): boolean {
    return this.#state.db.closed;
  }

  get inTransaction(): boolean {
    return this.#state.db.mode !== undefined;
  }

  /** Whether the thread is ending, after which nothing may wait in a buffer. */
  get exiting(): boolean {
    return this.#lifetime.isExiting;
  }

  /** The number under which this connection holds locks and signs its changes. */
  get id(): number {
    return this.#state.holders.self;
  }

  /** @throws {Fault} If the store is closed. */
  assertOpen(): void {
    this.#state.db.assertOpen();
  }

  /** The time in whole milliseconds since 1970. */
  now(): number {
    const now = Math.floor(this.options.now ? this.options.now() : Date.now());
    if (!Number.isSafeInteger(now)) throw new Fault("bad-input", "The now option must return milliseconds since 1970");
    return now;
  }

  /**
   * The one gate for a test's hooks. Whatever is about to change a file's bytes or records passes it, before it buffers
   * anything. Making, moving or removing a file or a cache does not.
   *
   * @throws The error with which a test wants that change to fail.
   */
  admitData(): void {
    this.testHooks?.beforeWrite();
  }

  /** Runs `action`, with a policy for all the transactions in it. */
  under<T>(policy: WaitPolicy, action: () => T): T {
    return this.#state.db.busyHandler.under(policy, action);
  }

  /** Runs `body` on one consistent view of the store. Inside another transaction, it joins that one. */
  read<T>(body: (tx: ReadTransaction) => T, policy?: WaitPolicy): T {
    if (policy) return this.under(policy, () => this.read(body));
    return this.#state.db.read(() => body(this.#writing ?? this.#state));
  }

  /** For a read-only connection that does one long job: from now on, it sees no change. */
  holdStill(): void {
    this.#state.db.holdStill();
  }

  /** Runs `body` as one transaction, with any eviction that it causes. It may run more than once. */
  write<T>(body: (tx: WriteTransaction) => T, policy?: WaitPolicy): T {
    if (policy) return this.under(policy, () => this.write(body));
    if (this.#writing) return body(this.#writing);
    if (this.#memory.isFull(this.#state.disk)) ifConvenient(this, () => this.#leaveMemory());
    this.#lifetime.prepareForExit();
    this.background.retryCleanUps();
    try {
      return this.#commit(body);
    } catch (error) {
      if (!(error instanceof QuotaFault) || !this.#reclaimQuota(error.origin)) throw error;
      return this.#commit(body);
    }
  }

  #commit<T>(body: (tx: WriteTransaction) => T): T {
    let evictions!: Eviction[];
    const result = this.#state.db.write(() => {
      const tx = { ...this.#state, outcome: new Outcome() };
      evictions = tx.outcome.evictions;
      this.#writing = tx;
      try {
        const result = body(tx);
        tx.recency.save();
        this.#maintenance.note(tx);
        tx.accounts.save();
        if (this.#doorbell && tx.db.commit.isNews) tx.db.onCommit(() => this.#doorbell?.ring());
        if (!this.path) this.#memory.growth += tx.db.commit.growth;
        return result;
      } finally {
        this.#writing = undefined;
      }
    });
    for (const eviction of evictions) this.onEviction?.(eviction);
    return result;
  }

  /** Frees quota that an origin has taken but does not need, before a write is refused. Returns whether there was any. */
  #reclaimQuota(origin: number): boolean {
    let found = false;
    while (this.#commit((tx) => reclaimSome(tx, origin))) found = true;
    return found;
  }

  /** Calls `notice` whenever a transaction finds that another connection may have committed. */
  onOthersCommit(notice: () => void): void {
    this.#state.db.cache(notice);
  }

  /** Does the maintenance that earlier writes have left. Inside a transaction, that has to wait. */
  settle(): void {
    if (this.#maintenance.isDue && !this.#state.db.mode) drive(this.#performMaintenance());
  }

  #performMaintenance(): Job<void> {
    return this.#maintenance.perform((body) => this.write(body), this.#state.disk);
  }

  *#withMaintenance<T>(job: Job<T>): Job<T> {
    try {
      return yield* job;
    } finally {
      if (this.#maintenance.isDue) yield* this.#performMaintenance();
    }
  }

  /** Runs a job, and the maintenance that it leaves, blocking the thread. */
  run<T>(job: Job<T>): T {
    return drive(this.#withMaintenance(job));
  }

  /** The same, letting the event loop run. Jobs of one `owner` wait for a busy store in the order of their calls. */
  runAsync<T>(job: Job<T>, owner = ""): Promise<T> {
    return this.#lineOf(owner).drive(this.#withMaintenance(job));
  }

  /** Runs one step with no promise, if it need not wait. Returns whether it has. It may leave maintenance to do. */
  tryNow(run: () => unknown, owner: string): boolean {
    return this.#lineOf(owner).tryNow(run) !== undefined;
  }

  get owesMaintenance(): boolean {
    return this.#maintenance.isDue;
  }

  #lineOf(owner: string): WaitingLine {
    if (!this.#lines.has(owner)) this.#lines.set(owner, new WaitingLine(this.#state.db.busyHandler));
    return this.#lines.get(owner)!;
  }

  /** Stores all that open handles have buffered. Throws the first failure, once it has tried every handle. */
  flush(): void {
    const failure = this.#lifetime.flush();
    if (failure) throw failure;
  }

  /** The same, but it leaves a failure for the handle's own `flush()` to report. */
  tryFlush(): void {
    this.#lifetime.flush();
  }

  /** Writes a consistent, compact copy of the store to a new file. */
  snapshot(path: string): void {
    this.flush();
    writeSnapshot(this.#state.db, path);
  }

  /** The same, letting the event loop run. */
  async snapshotAsync(path: string, signal?: AbortSignal): Promise<void> {
    this.flush();
    await writeSnapshotAsync(this.#state.db, path, signal);
  }

  #stopListening(): void {
    this.#doorbell?.close();
    this.#doorbell = undefined;
    this.poller.schedule();
  }

  /** Lets go of a store that is about to be deleted, and stores nothing more. */
  abandon(): void {
    this.#lifetime.abandon();
    this.#stopListening();
  }

  /** @throws {Fault} If buffered writes could not be stored. The volume is closed all the same. */
  close(): void {
    if (this.closed) return;
    const failure = this.#lifetime.flush();
    this.#lifetime.leave();
    this.changes.stop();
    this.namedLocks.close();
    for (const action of this.onClose) action();
    for (const holding of this.#state.holdings.all()) holding.end();
    this.#lifetime.end();
    this.#stopListening();
    if (failure) throw failure;
  }
}
