import { Fault, isFault, quote } from "./fault.ts";
import { type Connection, sleep, type SqlValue, type Statement } from "./platform.ts";
import { sqliteFault } from "./sqlite_errors.ts";

/** How long one process waits for another's transaction. Ours last milliseconds, so only a stopped process gets here. */
const BUSY_LIMIT_MS = 120_000;
const LONG_WRITE_MS = 5;

/** Steps around each write transaction, for whoever looks after the files on disk. */
export interface WriteHooks {
  /** Runs last inside the transaction, and may refuse it. */
  beforeCommit(): void;
  /** Runs outside any transaction. */
  afterCommit(): void;
  /** The disk was full. Frees what it can, after which the transaction gets one more try. */
  makeRoom(): void;
}

/** One connection: prepared statements, transactions as closures, and waiting for other processes. */
export class Database {
  /** The store's name as the user gave it, for messages. */
  readonly name: string;
  readonly readOnly: boolean;
  hooks: WriteHooks | undefined;
  #connection: Connection | undefined;
  readonly #statements = new Map<string, Statement>();
  readonly #caches: (() => void)[] = [];
  #mode: "read" | "write" | undefined;
  #changed = false;
  #restUntil = 0;
  #dataVersion: number | undefined;
  #onCommit: (() => void)[] = [];
  #onRollback: (() => void)[] = [];

  constructor(connection: Connection, name: string, readOnly: boolean) {
    this.#connection = connection;
    this.name = name;
    this.readOnly = readOnly;
  }

  get closed(): boolean {
    return !this.#connection;
  }

  /** Whether a transaction is open, and of which sort. */
  get mode(): "read" | "write" | undefined {
    return this.#mode;
  }

  /** @throws {Fault} If the store is closed. */
  assertOpen(): Connection {
    if (!this.#connection) throw new Fault("closed", `The store ${quote(this.name)} is closed`);
    return this.#connection;
  }

  /** Statements say `LIMIT +?`, because SQLite plans one with a bare `LIMIT ?` again at every use. */
  #statement(sql: string): Statement {
    let statement = this.#statements.get(sql);
    if (!statement) this.#statements.set(sql, statement = this.assertOpen().prepare(sql));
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
      this.assertOpen().exec(sql);
    } catch (error) {
      throw sqliteFault(error, this.name);
    }
  }

  /** Registers a cache of rows, to be emptied when another connection commits or this one rolls back. */
  cache(clear: () => void): void {
    this.#caches.push(clear);
  }

  /** Defers a change of state in memory until the current write transaction has committed. */
  onCommit(action: () => void): void {
    this.#onCommit.push(action);
  }

  /** Undoes a change of state in memory if the current write transaction fails. */
  onRollback(action: () => void): void {
    this.#onRollback.push(action);
  }

  /** Runs `body` on one consistent view of the store. Inside another transaction, it joins that one. */
  read<T>(body: () => T): T {
    return this.#mode ? body() : this.patiently(() => this.#transaction("read", body));
  }

  /** Runs `body` as one atomic change. It may run twice, so it leaves state in memory to `onCommit`. */
  write<T>(body: () => T): T {
    if (this.#mode === "write") return body();
    if (this.#mode) throw new Error("A write cannot start inside a read transaction");
    this.assertOpen();
    if (this.readOnly) throw new Fault("read-only", `The store ${quote(this.name)} was opened read-only`);
    const attempt = () => this.patiently(() => this.#transaction("write", body));
    let result: T;
    try {
      result = attempt();
    } catch (error) {
      if (!this.hooks || !isFault(error, "disk-full")) throw error;
      this.hooks.makeRoom();
      result = attempt();
    }
    for (const action of this.#onCommit.splice(0)) action();
    this.hooks?.afterCommit();
    return result;
  }

  /**
   * Repeats `action` while another process has the store. SQLite's own handler backs off to 100 ms between tries,
   * which lets a busy writer starve the rest; short random waits hit the gaps between its transactions.
   */
  patiently<T>(action: () => T): T {
    for (let deadline: number | undefined;;) {
      try {
        return action();
      } catch (error) {
        if (!isFault(error, "busy")) throw error;
        if (performance.now() > (deadline ??= performance.now() + BUSY_LIMIT_MS)) throw error;
        sleep(0.1 + Math.random() * 0.8);
      }
    }
  }

  #transaction<T>(mode: "read" | "write", body: () => T): T {
    if (mode === "write" && this.#restUntil) this.#rest();
    this.#step(mode === "write" ? "BEGIN IMMEDIATE" : "BEGIN");
    const start = mode === "write" && this.hooks ? performance.now() : undefined;
    this.#mode = mode;
    this.#changed = false;
    try {
      const version = this.value("PRAGMA data_version");
      if (version !== this.#dataVersion) this.#clearCaches();
      this.#dataVersion = version;
      const result = body();
      if (mode === "write") this.hooks?.beforeCommit();
      const long = start !== undefined && performance.now() - start > LONG_WRITE_MS;
      this.#step("COMMIT");
      if (long) this.#restUntil = performance.now() + 1;
      this.#onRollback.length = 0;
      return result;
    } catch (error) {
      this.#rollBack();
      throw error;
    } finally {
      this.#mode = undefined;
    }
  }

  /** Leaves a gap after a long write, wide enough for any waiting process to get its turn. */
  #rest(): void {
    const remaining = this.#restUntil - performance.now();
    if (remaining > 0) sleep(remaining);
    this.#restUntil = 0;
  }

  #rollBack(): void {
    try {
      this.#step("ROLLBACK");
    } catch {
      // After a full disk or an I/O error, SQLite has rolled back by itself.
    }
    if (this.#changed) this.#clearCaches();
    this.#onCommit.length = 0;
    for (const action of this.#onRollback.splice(0).reverse()) action();
  }

  #clearCaches(): void {
    for (const clear of this.#caches) clear();
  }

  close(): void {
    this.#statements.clear();
    this.#clearCaches();
    this.#connection?.close();
    this.#connection = undefined;
  }
}
