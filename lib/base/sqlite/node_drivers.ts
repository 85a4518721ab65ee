// Chooses the SQLite driver on Node: the built-in one, or the optional package better-sqlite3.
import process from "node:process";
import { Fault } from "../fault.ts";
import { type Connection, type ConnectOptions, sqliteName } from "../platform.ts";
import { hasWalResetBug, SQLITE_ADVICE } from "./sqlite_version.ts";

/** A module that opens connections. */
export interface Driver {
  readonly name: string;
  connect(path: string, options: ConnectOptions): Connection;
}

function builtInDriver(): Driver | undefined {
  const { emitWarning } = process;
  // Node 22 warns on standard error that the module is experimental, which users can do nothing about.
  process.emitWarning = () => {};
  try {
    const sqlite = process.getBuiltinModule("node:sqlite");
    // Before Node 22.13 it is behind a flag, and lacks what the store needs.
    if (!sqlite?.StatementSync?.prototype.iterate) return undefined;
    return {
      name: "node:sqlite",
      connect(path, options) {
        const settings = { readOnly: options.readOnly ?? false, defensive: !options.salvage };
        return new sqlite.DatabaseSync(sqliteName(path, options), settings);
      },
    };
  } finally {
    process.emitWarning = emitWarning;
  }
}

/** @throws {Error} If the package is missing, or was built for another version of Node. */
function addOnDriver(): Driver {
  const { env } = process;
  const before = env.SQLITE_USE_URI;
  // The package reads this once, as it loads. Without it, no file can be opened as immutable.
  env.SQLITE_USE_URI = "1";
  try {
    const require = process.getBuiltinModule("node:module").createRequire(import.meta.url);
    const Database = require("better-sqlite3");
    new Database(":memory:").close();
    return {
      name: require.resolve("better-sqlite3"),
      connect(path, options) {
        const database = new Database(sqliteName(path, options), { readonly: options.readOnly ?? false, timeout: 0 });
        return database.unsafeMode(options.salvage ?? false);
      },
    };
  } finally {
    if (before === undefined) delete env.SQLITE_USE_URI;
    else env.SQLITE_USE_URI = before;
  }
}

function isSafe(driver: Driver): boolean {
  const connection = driver.connect(":memory:", {});
  const { version } = connection.prepare("SELECT sqlite_version() AS version").get() as { version: string };
  connection.close();
  return !hasWalResetBug(version);
}

/**
 * The built-in driver, unless there is none, or its SQLite has a known fault that the package's does not.
 *
 * @throws {Fault} If there is neither.
 */
export function chooseDriver(): Driver {
  const builtIn = builtInDriver();
  if (builtIn && isSafe(builtIn)) return builtIn;
  try {
    const addOn = addOnDriver();
    return !builtIn || isSafe(addOn) ? addOn : builtIn;
  } catch (cause) {
    if (builtIn) return builtIn;
    throw new Fault(
      "io",
      `Node ${process.versions.node} has no node:sqlite, and better-sqlite3 could not be loaded. ${SQLITE_ADVICE}`,
      { cause },
    );
  }
}
