import type { Database } from "./database.ts";
import { type InodeRow, isSound } from "./inodes.ts";
import { openDatabase } from "./open.ts";

/** A broken consistency rule. docs/format.md lists the rules under these names. */
export interface Finding {
  rule: string;
  message: string;
  /** The file or directory affected, where there is one. */
  inode?: number;
}

/** Rules that a query can check. Each row that it returns breaks the rule; its `inode`, if any, is the entry affected. */
function queries(entryCost: number): [rule: string, message: string, sql: string][] {
  const inUse = "SELECT content FROM inodes UNION ALL SELECT id FROM loose WHERE kind = 'content'";
  const accounts = (column: "used" | "reserved", ofSandbox: string, ofOrigin: string) => `
    WITH own (id, origin, root, bytes) AS MATERIALIZED (
      SELECT s.id, s.origin, s.root, coalesce(t.bytes, 0) FROM sandboxes s LEFT JOIN (${ofSandbox}) t ON t.sandbox = s.id
    ), expected (id, bytes) AS MATERIALIZED (
      SELECT id, bytes FROM own UNION ALL SELECT origin, bytes FROM own WHERE root != 'persistent'
      UNION ALL SELECT 0, bytes FROM own UNION ALL SELECT 0, 0
      UNION ALL SELECT id, ${ofOrigin} FROM origins o UNION ALL SELECT 0, ${ofOrigin} FROM origins o
    ), sums AS (SELECT id, total(bytes) AS bytes FROM expected GROUP BY id)
    SELECT sums.id AS account, bytes AS counted, ${column} AS stored FROM sums LEFT JOIN accounts USING (id)
    WHERE ${column} IS NOT bytes`;
  return [
    [
      "roots",
      "a sandbox has no root directory, or no origin",
      `
      SELECT s.id AS sandbox FROM sandboxes s LEFT JOIN inodes i ON i.id = s.id LEFT JOIN origins o ON o.id = s.origin
      WHERE i.parent IS NOT 0 OR i.content IS NOT 0 OR i.sandbox IS NOT s.id OR o.id IS NULL`,
    ],
    [
      "tree",
      "the entry is not below a root or a loose tree of its sandbox",
      `
      WITH RECURSIVE reached (id, sandbox, content) AS (
        SELECT id, sandbox, content FROM inodes WHERE parent = 0
          AND (id IN (SELECT id FROM sandboxes) OR id IN (SELECT id FROM loose WHERE kind = 'inode'))
        UNION SELECT i.id, i.sandbox, i.content FROM reached r JOIN inodes i ON i.parent = r.id
          WHERE r.content = 0 AND i.sandbox = r.sandbox
      ) SELECT id AS inode FROM inodes EXCEPT SELECT id FROM reached`,
    ],
    [
      "counts",
      "the directory's size is not its number of entries",
      `
      SELECT id AS inode FROM inodes d WHERE content = 0 AND size != (SELECT count(*) FROM inodes WHERE parent = d.id)`,
    ],
    [
      "content",
      "the file's extents do not add up to its size",
      `
      SELECT id AS inode FROM inodes f
      WHERE content != 0 AND size != (SELECT total(length) FROM extents WHERE content = f.content)`,
    ],
    ["owners", "a content has no owner", `SELECT DISTINCT content FROM extents EXCEPT SELECT * FROM (${inUse})`],
    [
      "owners",
      "a content has several owners",
      `
      SELECT content FROM (${inUse}) WHERE content != 0 GROUP BY content HAVING count(*) > 1`,
    ],
    [
      "chunks",
      "a chunk's count of references is wrong",
      `
      SELECT chunk FROM (
        SELECT chunk, 1 AS n FROM extents WHERE chunk IS NOT NULL
        UNION ALL SELECT id, -1 FROM chunks UNION ALL SELECT chunk, -extra FROM shares
      ) GROUP BY chunk HAVING total(n) != 0`,
    ],
    [
      "usage",
      "a usage counter differs from a recount",
      accounts(
        "used",
        `SELECT sandbox, total(${entryCost} + iif(content = 0, 0, size)) AS bytes FROM inodes WHERE id != sandbox GROUP BY 1`,
        `(SELECT total(${entryCost} + length(key) + length(value) - 2) FROM shared_values WHERE origin = o.id)`,
      ),
    ],
    [
      "reservations",
      "a reservation counter differs from its locks",
      accounts(
        "reserved",
        "SELECT sandbox, total(reserved) AS bytes FROM locks GROUP BY 1",
        "0",
      ),
    ],
    [
      "ids",
      "an id has not been handed out yet",
      `
      SELECT id FROM (SELECT max(id, content) AS id FROM inodes UNION ALL SELECT id FROM origins UNION ALL SELECT id FROM loose)
      WHERE id >= coalesce((SELECT value FROM settings WHERE name = 'next_id'), 0) LIMIT 1`,
    ],
  ];
}

/** Reads the tables past their caches and their own checks, for `originfs check`. */
export class Audit {
  readonly #db: Database;

  constructor(db: Database) {
    this.#db = db;
  }

  /** One function for each check, so that one that fails on a damaged page does not hide the others. */
  checks(entryCost: number): [rule: string, run: () => Finding[]][] {
    const integrity = () =>
      this.#db.column<string>("PRAGMA integrity_check(20)")
        .filter((message) => message !== "ok")
        .map((message) => ({ rule: "sqlite", message }));
    const run = (rule: string, message: string, sql: string) => () =>
      this.#db.all<{ inode?: number }>(sql).map((row) => ({
        rule,
        message: row.inode === undefined ? `${message} ${JSON.stringify(row)}` : message,
        inode: row.inode,
      }));
    return [
      ["sqlite", integrity],
      ["schema", () => this.#schemaFindings()],
      ...queries(entryCost).map((query): [string, () => Finding[]] => [query[0], run(...query)]),
    ];
  }

  #schemaFindings(): Finding[] {
    const definitions = (db: Database) => db.column<string>("SELECT sql FROM sqlite_master WHERE sql IS NOT NULL");
    const { db: model } = openDatabase(":memory:");
    const expected = definitions(model);
    const found = definitions(this.#db);
    model.close();
    const messages = expected.filter((sql) => !found.includes(sql)).map((sql) =>
      `"${sql.split(" (")[0]}" is missing or altered`
    );
    return messages.map((message) => ({ rule: "schema", message }));
  }

  /** Opens the file again without `salvage`, which overlooks damage to the header and the schema. */
  static assertOpens(path: string): void {
    const { db } = openDatabase(path, { readOnly: true });
    try {
      db.read(() => db.value("SELECT count(*) FROM settings"));
    } finally {
      db.close();
    }
  }

  /** The next inodes in order of id, and whether each matches its seal. */
  inodes(afterId: number): { row: InodeRow; sealed: boolean }[] {
    return this.#db.all<InodeRow>("SELECT * FROM inodes WHERE id > ? ORDER BY id LIMIT 256", afterId)
      .map((row) => ({ row, sealed: isSound(row) }));
  }

  /** An inode as stored, sealed or not. */
  inode(id: number): InodeRow | undefined {
    return this.#db.get("SELECT * FROM inodes WHERE id = ?", id);
  }

  /** Locks and loose items, which a store at rest has none of. */
  leftovers(): number {
    return this.#db.value("SELECT (SELECT count(*) FROM locks) + (SELECT count(*) FROM loose)")!;
  }
}
