// A store's file as any other SQLite program sees it.
import { runtime } from "../../lib/base/mod.ts";

export const connect = (path) => runtime.connect(path);

/** The rows of one statement, on a connection of its own. */
export function inFile(path, sql) {
  const connection = connect(path);
  try {
    return connection.prepare(sql).all();
  } finally {
    connection.close();
  }
}
