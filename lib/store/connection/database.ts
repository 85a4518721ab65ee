// One SQLite connection: prepared statements, transactions as closures, and sharing the file with other processes.
import {
  type Connection,
  type ConnectOptions,
  Fault,
  isFault,
  monotonicNow,
  Patience,
  quote,
  runtime,
  sleep,
  type SqlValue,
  type Statement,
} from "../../base/mod.ts";
import type { FileIdentity } from "./file_identity.ts";
import { busyFault, sqliteFault } from "./sqlite_errors.ts";

const LONG_WRITE_MS = 5;
/** The longest that a connection holds back after a long write. */
const MAX_REST_MS = 30;
/** Another connection counts as active for this long after its last commit. */
const COMPANY_MS = 2000;

/** What a write transaction gathers on its way. It is dropped if the transaction rolls back. */
export class Commit {
  /** About how many bytes the transaction adds to the file. */
  growth = 0;
  /** About how many bytes it changes where they lie, which go into the log too. */
  rewritten = 0;
  /** Whether it must survive power loss, whatever the store's durability. */
  mustSync = false;
  /** Whether it leaves something for the collector. */
  leavesGarbage = false;
  /** Whether it has a message or a change of claims, for which other connections may be waiting. */
  isNews = false;
  /** The accounts that it has changed, which are written together at its end. */
  readonly balances: Map<number, { used: number; reserved: number }> = new Map();
  readonly onCommit: (() => void)[] = [];
  readonly onRollback: (() => void)[] = [];
}

/** Steps around each write transaction, for whoever looks after the files on disk. */
export interface WriteHooks {
  /** Whether a write has to wait until the log has been copied into the main file. */
  isLogFull(): boolean;
  /** Runs before each try, outside any transaction. */
  beforeWrite(): void;
  /** Runs last inside the transaction, and may refuse it. */
  beforeCommit(commit: Commit): void;
  /** Runs outside any transaction. */
  afterCommit(commit: Commit): void;
  /** Whether an I/O error was in truth a lack of space. */
  isDiskFull(): boolean;
  /** The disk was full. Frees what it can, after which the transaction gets one more try. */
  makeRoom(): void;
}

/** A further connection of SQLite's to the same file, with its prepared statements. */
export interface SecondConnection {
  connection: Connection | undefined;
  readonly statements: Map<string, Statement>;
}

/**
 * To see whether it can skip an ORDER BY, the SQLite of Node 24 looks at the value in `column = ?`, and so compiles the
 * statement anew for each run. That takes ten times as long as a short query. It does not look behind a plus sign.
 */
function withStablePlan(sql: string): string {
  return sql.includes("ORDER BY") ? sql.replaceAll(" = ?", " = +?") : sql;
}

/** A connection to a store. */
export class Database {
  /** The store's name as the user gave it, for messages. */
  name: string;
  /** The file's real path; undefined in memory. */
  path: string | undefined;
  /** The file that was at that path as the store was opened. */
  file: FileIdentity | undefined;
  readonly readOnly: boolean;
  readonly patience: Patience = new Patience();
  /** The format of the file, which is older than the newest only on a read-only connection. */
  format = 0;
  hooks: WriteHooks | undefined;
  /** Connects again after `suspend`, and prepares the connection. */
  resume: (() => void) | undefined;
  /** Called as the connection lets go of the file. */
  onSuspend: (() => void) | undefined;
  #connection: Connection | undefined;
  /** No other connection can see a store in memory, so there is none to keep out or to look for. */
  #isInMemory = false;
  #isInView = false;
  #closed = false;
  #statements = new Map<string, Statement>();
  readonly #caches: (() => void)[] = [];
  #mode: "read" | "write" | undefined;
  #commit: Commit | undefined;
  #changed = false;
  #hasChanged = false;
  #restUntil = 0;
  #othersActiveUntil = 0;
  #dataVersion: number | undefined;

  constructor(name: string, readOnly: boolean) {
    this.name = name;
    this.readOnly = readOnly;
  }

  connect(path: string, options: ConnectOptions): void {
    try {
      this.#connection = runtime.connect(path, options);
    } catch (error) {
      throw sqliteFault(error, this.name);
    }
    this.#isInMemory = path === ":memory:";
    // The store does its own waiting, and Deno's default is five seconds.
    this.exec("PRAGMA busy_timeout = 0");
  }

  get closed(): boolean {
    return this.#closed;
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

  /** @throws {Fault} If the store is closed. */
  assertOpen(): void {
    if (this.#closed) throw new Fault("closed", `The store ${quote(this.name)} is closed`);
  }

  #connected(): Connection {
    this.assertOpen();
    if (!this.#connection) this.resume!();
    return this.#connection!;
  }

  /** Statements say `LIMIT +?`, because SQLite plans one with a bare `LIMIT ?` again at every use. */
  #statement(sql: string): Statement {
    let statement = this.#statements.get(sql);
    if (!statement) {
      statement = this.#connected().prepare(withStablePlan(sql));
      this.#statements.set(sql, statement);
    }
    return statement;
  }

  get<Row>(sql: string, ...parameters: SqlValue[]): Row | undefined {
    try {
      return this.#statement(sql).get(...parameters) as Row | undefined;
    } catch (error) {
      throw sqliteFault(error, this.name);
    }
  }

  all<Row>(sql: string, ...parameters: SqlValue[]): Row[] {
    try {
      return this.#statement(sql).all(...parameters) as Row[];
    } catch (error) {
      throw sqliteFault(error, this.name);
    }
  }

  /** Like `all`, with each row as an array, which is much quicker to make. No other method may use the same `sql`. */
  arrays<Row extends unknown[]>(sql: string, ...parameters: SqlValue[]): Row[] {
    try {
      const isNew = !this.#statements.has(sql);
      const statement = this.#statement(sql);
      if (isNew) (statement.setReturnArrays ?? statement.raw)?.call(statement, true);
      const rows = statement.all(...parameters) as object[];
      return (rows.length === 0 || Array.isArray(rows[0]) ? rows : rows.map(Object.values)) as Row[];
    } catch (error) {
      throw sqliteFault(error, this.name);
    }
  }

  /** Visits the rows one at a time. */
  each<Row>(sql: string, visit: (row: Row) => void): void {
    try {
      for (const row of this.#statement(sql).iterate()) visit(row as Row);
    } catch (error) {
      throw sqliteFault(error, this.name);
    }
  }

  /** The first column of the first row, unless there is none or it is NULL. */
  value<T = number>(sql: string, ...parameters: SqlValue[]): T | undefined {
    const row = this.get<Record<string, T | null>>(sql, ...parameters);
    for (const column in row) return row[column] ?? undefined;
  }

  /** The first column of every row. */
  column<T = number>(sql: string, ...parameters: SqlValue[]): T[] {
    return this.all<Record<string, T>>(sql, ...parameters).map((row) => Object.values(row)[0]);
  }

  /** Runs a statement that writes. */
  run(sql: string, ...parameters: SqlValue[]): ReturnType<Statement["run"]> {
    if (this.#mode === "read") throw new Error("A transaction that only reads cannot write");
    this.#changed = true;
    return this.#step(sql, parameters);
  }

  #step(sql: string, parameters: SqlValue[] = []): ReturnType<Statement["run"]> {
    try {
      return this.#statement(sql).run(...parameters);
    } catch (error) {
      throw sqliteFault(error, this.name);
    }
  }

  /** Runs several statements, unprepared. */
  exec(sql: string): void {
    try {
      this.#connected().exec(sql);
    } catch (error) {
      throw sqliteFault(error, this.name);
    }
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

  /** Cuts free pages off the file: some, or all. Deno's `exec` would stop after the first. */
  vacuum(pages = 0): void {
    const sql = `PRAGMA incremental_vacuum(${pages})`;
    if (runtime.driverName() === "node:sqlite") this.all(sql);
    else this.exec(sql);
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
    if (!this.#isInMemory && !this.#isInView) return this.patience.retry(() => this.#transaction(undefined, body));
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
    this.patience.retry(() => this.#noticeOthers());
    this.#isInView = true;
  }

  /** A number that changes when another connection commits, as of the latest transaction. */
  get dataVersion(): number | undefined {
    return this.#dataVersion;
  }

  /** Runs `action` on a second connection, which `resume` makes if need be. Its reads start no transactions. */
  through<T>(second: SecondConnection, action: () => T): T {
    const own = { connection: this.#connection, statements: this.#statements, isInView: this.#isInView };
    const dataVersion = this.#dataVersion;
    this.#connection = second.connection;
    this.#statements = second.statements;
    this.#clearCaches();
    try {
      this.#connected();
      this.#isInView = true;
      return action();
    } finally {
      second.connection = this.#connection;
      this.#connection = own.connection;
      this.#statements = own.statements;
      this.#isInView = own.isInView;
      this.#dataVersion = dataVersion;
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
      result = this.patience.retry(attempt);
    } catch (error) {
      if (!this.hooks || !isFault(error, "disk-full")) throw error;
      this.hooks.makeRoom();
      result = this.patience.retry(attempt);
    }
    this.patience.noteCommit();
    this.#hasChanged = true;
    for (const action of commit.onCommit) action();
    this.hooks?.afterCommit(commit);
    return result;
  }

  /** @throws {Fault} That the store is busy, while this connection rests, its log is full or an earlier call waits. */
  awaitTurn(): void {
    this.assertOpen();
    if (!this.patience.policy.mayWrite) throw busyFault(this.name);
    while (this.#isHoldingBack()) {
      if (!this.patience.isHalfwayThroughStep) throw busyFault(this.name);
      sleep(0.5);
    }
  }

  #isHoldingBack(): boolean {
    if (this.#restUntil && monotonicNow() >= this.#restUntil) this.#restUntil = 0;
    return !this.patience.policy.isUrgent && (this.#restUntil > 0 || !!this.hooks?.isLogFull());
  }

  #transaction<T>(commit: Commit | undefined, body: () => T): T {
    this.#step(commit ? "BEGIN IMMEDIATE" : "BEGIN");
    const start = commit && this.hooks ? monotonicNow() : undefined;
    this.#mode = commit ? "write" : "read";
    this.#commit = commit;
    this.#changed = false;
    try {
      if (!this.#isInMemory) this.#noticeOthers();
      const result = body();
      if (commit) this.hooks?.beforeCommit(commit);
      const duration = start === undefined ? 0 : monotonicNow() - start;
      this.#step("COMMIT");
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
      this.#step("ROLLBACK");
    } catch {
      // After a full disk or an I/O error, SQLite has rolled back by itself.
    }
    if (this.#changed) this.#clearCaches();
    for (const action of commit?.onRollback.reverse() ?? []) action();
  }

  #clearCaches(): void {
    for (const clear of this.#caches) clear();
  }

  /** Lets go of the file. The next statement calls `resume`. */
  suspend(): void {
    this.onSuspend?.();
    this.#statements.clear();
    this.#clearCaches();
    this.#dataVersion = undefined;
    this.#isInView = false;
    this.#connection?.close();
    this.#connection = undefined;
  }

  /** Has `connect` lead a store in memory to a copy of it. If that fails, the one in memory stays in use. */
  leaveMemory(connect: () => void): void {
    const inMemory = this.#connected();
    this.#connection = undefined;
    this.suspend();
    try {
      connect();
    } catch (error) {
      this.suspend();
      this.#connection = inMemory;
      this.#isInMemory = true;
      this.path = undefined;
      throw error;
    }
    inMemory.close();
  }

  close(): void {
    this.#closed = true;
    this.suspend();
  }
}
