// Transactions as closures, on a file that is shared with other processes.
import {
  BusyHandler,
  type ConnectOptions,
  Fault,
  isFault,
  monotonicNow,
  quote,
  sleep,
  type SqlValue,
  type Statement,
} from "../../base/mod.ts";
import { Commit, type WriteHooks } from "./commit.ts";
import type { FileIdentity } from "./file_identity.ts";
import { type Link, SqlConnection } from "./sql_connection.ts";
import { busyFault } from "./sqlite_errors.ts";

const LONG_WRITE_MS = 5;
/** The longest that a connection holds back after a long write. */
const MAX_REST_MS = 30;
/** Another connection counts as active for this long after its last commit. */
const COMPANY_MS = 2000;

/** A connection to a store. */
export class Database extends SqlConnection {
  /** The file's real path; undefined in memory. */
  path: string | undefined;
  /** The file that was at that path as the store was opened. */
  file: FileIdentity | undefined;
  readonly readOnly: boolean;
  readonly busyHandler: BusyHandler = new BusyHandler();
  /** The format of the file, which is older than the newest only on a read-only connection. */
  format = 0;
  hooks: WriteHooks | undefined;
  /** Called as the connection lets go of the file. */
  onSuspend: (() => void) | undefined;
  /** No other connection can see a store in memory, so there is none to keep out or to look for. */
  #isInMemory = false;
  #isInView = false;
  readonly #caches: (() => void)[] = [];
  #mode: "read" | "write" | undefined;
  #commit: Commit | undefined;
  #changed = false;
  #hasChanged = false;
  #restUntil = 0;
  #othersActiveUntil = 0;
  #dataVersion: number | undefined;

  constructor(name: string, readOnly: boolean) {
    super(name);
    this.readOnly = readOnly;
  }

  override connect(path: string, options: ConnectOptions): void {
    super.connect(path, options);
    this.#isInMemory = path === ":memory:";
  }

  /** Whether the store has changed since this connection opened it, by its own doing or another's. */
  get hasChanged(): boolean {
    return this.#hasChanged;
  }

  /** Whether a transaction is open, and of which sort. */
  get mode(): "read" | "write" | undefined {
    return this.#mode;
  }

  /** The state of the write transaction that is open. */
  get commit(): Commit {
    if (!this.#commit) throw new Error("A change needs a write transaction");
    return this.#commit;
  }

  /** Runs a statement that writes. */
  run(sql: string, ...parameters: SqlValue[]): ReturnType<Statement["run"]> {
    if (this.#mode === "read") throw new Error("A transaction that only reads cannot write");
    this.#changed = true;
    return this.step(sql, parameters);
  }

  /** Runs statements as one transaction, with none of the hooks and none of the waiting of `write`. */
  execAtomically(sql: string): void {
    this.exec("BEGIN IMMEDIATE");
    try {
      this.exec(`${sql}; COMMIT`);
    } catch (error) {
      this.#rollBack(undefined);
      throw error;
    }
  }

  /** Registers a cache of rows, to be emptied when another connection commits or this one rolls back. */
  cache(clear: () => void): void {
    this.#caches.push(clear);
  }

  /** Defers a change of state in memory until the current write transaction has committed. */
  onCommit(action: () => void): void {
    this.commit.onCommit.push(action);
  }

  /** Undoes a change of state in memory if the current write transaction fails. */
  onRollback(action: () => void): void {
    this.commit.onRollback.push(action);
  }

  /** Runs `body` on one consistent view of the store. Inside another transaction, it joins that one. */
  read<T>(body: () => T): T {
    if (this.#mode) return body();
    if (!this.#isInMemory && !this.#isInView) return this.busyHandler.retry(() => this.#transaction(undefined, body));
    this.assertOpen();
    this.#mode = "read";
    try {
      return body();
    } finally {
      this.#mode = undefined;
    }
  }

  /** Has all later reads of a read-only connection see the store as it is now, until it lets go of the file. */
  holdStill(): void {
    this.exec("BEGIN");
    this.busyHandler.retry(() => this.#noticeOthers());
    this.#isInView = true;
  }

  /** A number that changes when another connection commits, as of the latest transaction. */
  get dataVersion(): number | undefined {
    return this.#dataVersion;
  }

  /** Runs `action` on a second connection, which `resume` makes if need be. Its reads start no transactions. */
  through<T>(second: Link, action: () => T): T {
    const own = { link: this.link, isInView: this.#isInView, dataVersion: this.#dataVersion };
    this.link = second;
    this.#clearCaches();
    try {
      this.connected();
      this.#isInView = true;
      return action();
    } finally {
      this.link = own.link;
      this.#isInView = own.isInView;
      this.#dataVersion = own.dataVersion;
      this.#clearCaches();
    }
  }

  /** Runs `body` as one atomic change. It may run more than once, so it leaves state in memory to `onCommit`. */
  write<T>(body: () => T): T {
    if (this.#mode) throw new Error("A write cannot start inside another transaction");
    this.assertOpen();
    if (this.readOnly) throw new Fault("read-only", `The store ${quote(this.name)} was opened read-only`);
    let commit!: Commit;
    const attempt = () => {
      this.awaitTurn();
      commit = new Commit();
      try {
        this.hooks?.beforeWrite();
        return this.#transaction(commit, body);
      } catch (cause) {
        if (!isFault(cause, "io") || !this.hooks?.isDiskFull()) throw cause;
        throw new Fault("disk-full", `The store ${quote(this.name)} cannot grow: the disk is full`, { cause });
      }
    };
    let result: T;
    try {
      result = this.busyHandler.retry(attempt);
    } catch (error) {
      if (!this.hooks || !isFault(error, "disk-full")) throw error;
      this.hooks.makeRoom();
      result = this.busyHandler.retry(attempt);
    }
    this.busyHandler.noteCommit();
    this.#hasChanged = true;
    for (const action of commit.onCommit) action();
    this.hooks?.afterCommit(commit);
    return result;
  }

  /** @throws {Fault} That the store is busy, while this connection rests, its log is full or an earlier call waits. */
  awaitTurn(): void {
    this.assertOpen();
    if (!this.busyHandler.policy.mayWrite) throw busyFault(this.name);
    while (this.#isHoldingBack()) {
      if (!this.busyHandler.isHalfwayThroughStep) throw busyFault(this.name);
      sleep(0.5);
    }
  }

  #isHoldingBack(): boolean {
    if (this.#restUntil && monotonicNow() >= this.#restUntil) this.#restUntil = 0;
    return !this.busyHandler.policy.isUrgent && (this.#restUntil > 0 || !!this.hooks?.isLogFull());
  }

  #transaction<T>(commit: Commit | undefined, body: () => T): T {
    this.step(commit ? "BEGIN IMMEDIATE" : "BEGIN");
    const start = commit && this.hooks ? monotonicNow() : undefined;
    this.#mode = commit ? "write" : "read";
    this.#commit = commit;
    this.#changed = false;
    try {
      if (!this.#isInMemory) this.#noticeOthers();
      const result = body();
      if (commit) this.hooks?.beforeCommit(commit);
      const duration = start === undefined ? 0 : monotonicNow() - start;
      this.step("COMMIT");
      if (duration > LONG_WRITE_MS) this.#restAfter(duration);
      return result;
    } catch (error) {
      this.#rollBack(commit);
      throw error;
    } finally {
      this.#mode = undefined;
      this.#commit = undefined;
    }
  }

  #noticeOthers(): void {
    const version = this.value("PRAGMA data_version");
    if (version === this.#dataVersion) return;
    const isFirstLook = this.#dataVersion === undefined;
    if (!isFirstLook) this.#hasChanged = true;
    // Setting up a new store changes the version too. That is over once there are hooks.
    if (!isFirstLook && this.hooks) this.#othersActiveUntil = monotonicNow() + COMPANY_MS;
    this.#dataVersion = version;
    this.#clearCaches();
  }

  /** Leaves a gap after a long write: enough for a waiting process to show itself, and half the time once one has. */
  #restAfter(duration: number): void {
    const now = monotonicNow();
    this.#restUntil = now + (now < this.#othersActiveUntil ? Math.min(duration, MAX_REST_MS) : 1);
  }

  /** Gives up the rest that is due after a long write. */
  finishResting(): void {
    this.#restUntil = 0;
  }

  #rollBack(commit: Commit | undefined): void {
    try {
      this.step("ROLLBACK");
    } catch {
      // After a full disk or an I/O error, SQLite has rolled back by itself.
    }
    if (this.#changed) this.#clearCaches();
    for (const action of commit?.onRollback.reverse() ?? []) action();
  }

  #clearCaches(): void {
    for (const clear of this.#caches) clear();
  }

  override suspend(): void {
    this.onSuspend?.();
    this.#clearCaches();
    this.#dataVersion = undefined;
    this.#isInView = false;
    super.suspend();
  }

  /** Has `connect` lead a store in memory to a copy of it. If that fails, the one in memory stays in use. */
  leaveMemory(connect: () => void): void {
    const inMemory = this.connected();
    this.link.connection = undefined;
    this.suspend();
    try {
      connect();
    } catch (error) {
      this.suspend();
      this.link.connection = inMemory;
      this.#isInMemory = true;
      this.path = undefined;
      throw error;
    }
    inMemory.close();
  }
}
