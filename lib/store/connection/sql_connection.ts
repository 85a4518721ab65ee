// Running SQL on one connection, with each statement prepared once and each of SQLite's errors turned into a fault.
//
// Queries write `+?` for a limit, and for `column = ?` beside an ORDER BY. SQLite would otherwise look at the value to
// choose a plan, and compile the statement anew for each run, which takes ten times as long as a short query.
import {
  type Connection,
  type ConnectOptions,
  Fault,
  quote,
  runtime,
  type SqlValue,
  type Statement,
} from "../../base/mod.ts";
import { sqliteFault } from "./sqlite_errors.ts";

/** The driver's connection, while there is one, and the statements that have been prepared on it. */
export interface Link {
  connection: Connection | undefined;
  readonly statements: Map<string, Statement>;
}

/** A connection that can let go of its file, and connect again when it is next used. */
export class SqlConnection {
  /** The store's name as the user gave it, for messages. */
  name: string;
  /** Connects again after `suspend`, and prepares the connection. */
  resume: (() => void) | undefined;
  protected link: Link = { connection: undefined, statements: new Map() };
  #closed = false;

  constructor(name: string) {
    this.name = name;
  }

  connect(path: string, options: ConnectOptions): void {
    try {
      this.link.connection = runtime.connect(path, options);
    } catch (error) {
      throw sqliteFault(error, this.name);
    }
    // The store does its own waiting, and Deno's default is five seconds.
    this.exec("PRAGMA busy_timeout = 0");
  }

  get closed(): boolean {
    return this.#closed;
  }

  /** @throws {Fault} If the store is closed. */
  assertOpen(): void {
    if (this.#closed) throw new Fault("closed", `The store ${quote(this.name)} is closed`);
  }

  protected connected(): Connection {
    this.assertOpen();
    if (!this.link.connection) this.resume!();
    return this.link.connection!;
  }

  #statement(sql: string): Statement {
    let statement = this.link.statements.get(sql);
    if (!statement) {
      statement = this.connected().prepare(sql);
      this.link.statements.set(sql, statement);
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
      const isNew = !this.link.statements.has(sql);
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

  /** Runs a statement for its effect. */
  protected step(sql: string, parameters: SqlValue[] = []): ReturnType<Statement["run"]> {
    try {
      return this.#statement(sql).run(...parameters);
    } catch (error) {
      throw sqliteFault(error, this.name);
    }
  }

  /** Runs several statements, unprepared. */
  exec(sql: string): void {
    try {
      this.connected().exec(sql);
    } catch (error) {
      throw sqliteFault(error, this.name);
    }
  }

  /** Cuts free pages off the file: some, or all. Deno's `exec` would stop after the first. */
  vacuum(pages = 0): void {
    const sql = `PRAGMA incremental_vacuum(${pages})`;
    if (runtime.driverName() === "node:sqlite") this.all(sql);
    else this.exec(sql);
  }

  /** Lets go of the file. The next statement calls `resume`. */
  suspend(): void {
    this.link.statements.clear();
    this.link.connection?.close();
    this.link.connection = undefined;
  }

  close(): void {
    this.#closed = true;
    this.suspend();
  }
}
