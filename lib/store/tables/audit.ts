// The consistency rules that SQL can check.
import { Database } from "../connection/database.ts";
import { openDatabase } from "../connection/open.ts";
import { definitionsOf } from "../format/older_formats.ts";
import { INODE_COLUMNS, type InodeRow, isSound } from "./files/inodes.ts";
import type { ReadableTables } from "./readable.ts";

/** A broken consistency rule. docs/format.md lists the rules under these names. */
export interface Finding {
  rule: string;
  message: string;
  /** The file or directory affected, where there is one. */
  inode?: number;
}

/** Rules that a query can check. Each row that it returns breaks the rule; its `inode`, if any, is the entry affected. */
function queries(entryCost: number): [rule: string, message: string, sql: string][] {
  const inUse = `SELECT content FROM inodes UNION ALL SELECT content FROM records WHERE content != 0
    UNION ALL SELECT id FROM unlinked WHERE kind = 'content'`;
  // `ofBottle` is a query for rows of a bottle and bytes. They count for it, for the store, and for its origin unless
  // it is in the persistent file system.
  const accounts = (column: "used" | "reserved", ofBottle: string) => `
    WITH parts (bottle, bytes) AS MATERIALIZED (${ofBottle}), own AS MATERIALIZED (
      SELECT bottle, origin, name, bytes FROM (SELECT * FROM parts UNION ALL SELECT id, 0 FROM bottles)
      JOIN bottles ON bottles.id = bottle JOIN buckets ON buckets.id = bucket
    ), expected (id, bytes) AS MATERIALIZED (
      SELECT bottle, bytes FROM own UNION ALL SELECT origin, bytes FROM own WHERE name != 'persistent'
      UNION ALL SELECT 0, bytes FROM own UNION ALL SELECT 0, 0 UNION ALL SELECT id, 0 FROM origins
    ), sums AS (SELECT id, total(bytes) AS bytes FROM expected GROUP BY id)
    SELECT sums.id AS account, bytes AS counted, ${column} AS stored FROM sums LEFT JOIN accounts USING (id)
    WHERE ${column} IS NOT bytes`;
  const unbilledInodes = `
    WITH RECURSIVE unbilled (id) AS (
      SELECT id FROM unlinked WHERE kind = 'files' AND NOT billed
      UNION SELECT inodes.id FROM unbilled JOIN inodes ON parent = unbilled.id
    ) SELECT id FROM unbilled UNION ALL SELECT root FROM bottles WHERE kind = 'files'`;
  return [
    [
      "roots",
      "a bucket has no origin",
      "SELECT id AS bucket FROM buckets WHERE origin NOT IN (SELECT id FROM origins)",
    ],
    [
      "roots",
      "a bottle has no bucket, or no root directory",
      `
      SELECT b.id AS bottle FROM bottles b LEFT JOIN inodes i ON i.id = b.root
      WHERE b.bucket NOT IN (SELECT id FROM buckets)
        OR (b.kind = 'files' AND (i.parent IS NOT 0 OR i.content IS NOT 0 OR i.bottle IS NOT b.id))`,
    ],
    [
      "tree",
      "the entry is not below a root or an unlinked tree of its bottle",
      `
      WITH RECURSIVE reached (id, bottle, content) AS (
        SELECT id, bottle, content FROM inodes WHERE parent = 0
          AND id IN (SELECT root FROM bottles WHERE kind = 'files' UNION SELECT id FROM unlinked WHERE kind = 'files')
        UNION SELECT i.id, i.bottle, i.content FROM reached r JOIN inodes i ON i.parent = r.id
          WHERE r.content = 0 AND i.bottle = r.bottle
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
      "the file's bytes do not add up to its size",
      `
      SELECT id AS inode FROM inodes f WHERE content != 0
        AND size != coalesce(length(data), 0) + (SELECT total(length) FROM extents WHERE content = f.content)`,
    ],
    ["owners", "a content has no owner", `SELECT DISTINCT content FROM extents EXCEPT SELECT * FROM (${inUse})`],
    [
      "owners",
      "a content has several owners",
      `
      SELECT content FROM (${inUse}) WHERE content != 0 GROUP BY content HAVING count(*) > 1`,
    ],
    [
      "owners",
      "records have no owner",
      `SELECT DISTINCT space FROM records EXCEPT SELECT id FROM spaces UNION SELECT root FROM spaces
       EXCEPT SELECT root FROM bottles EXCEPT SELECT id FROM unlinked`,
    ],
    [
      "owners",
      "a copy of a space, or its source, has no owner",
      `SELECT copy AS space FROM copies UNION SELECT source FROM copies WHERE source > 0
       EXCEPT SELECT id FROM spaces EXCEPT SELECT root FROM bottles EXCEPT SELECT id FROM unlinked`,
    ],
    [
      "owners",
      "data belongs to a checkpoint that is missing",
      "SELECT id FROM unlinked WHERE holder < 0 AND -holder NOT IN (SELECT id FROM checkpoints)",
    ],
    [
      "content",
      "a record's extents do not add up to its size",
      `SELECT space FROM records r
       WHERE content != 0
         AND size + iif(typeof(value) IN ('integer', 'real'), abs(value), 0) != (SELECT total(length) FROM extents WHERE content = r.content)`,
    ],
    [
      "usage",
      "the usage of a space differs from a recount",
      `SELECT id AS space FROM spaces LEFT JOIN accounts USING (id)
       WHERE id NOT IN (SELECT copy FROM copies) AND used IS NOT (SELECT total(cost) FROM records WHERE space = spaces.id)`,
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
        `SELECT bottle, total(${entryCost} + iif(content = 0, 0, size)) FROM inodes
         WHERE id NOT IN (${unbilledInodes}) GROUP BY 1
         UNION ALL SELECT id, total(cost) FROM bottles JOIN records ON space = root GROUP BY 1
         UNION ALL SELECT bottles.id, total(cost) FROM bottles JOIN spaces USING (root)
         JOIN records ON space = spaces.id GROUP BY 1`,
      ),
    ],
    [
      "reservations",
      "a reservation counter differs from its locks",
      accounts("reserved", "SELECT bottle, total(reserved) FROM locks GROUP BY 1"),
    ],
    [
      "ids",
      "an id has not been handed out yet",
      `
      SELECT id FROM (
        SELECT max(id, content) AS id FROM inodes UNION ALL SELECT id FROM origins UNION ALL SELECT id FROM unlinked
        UNION ALL SELECT max(id, bucket, root) FROM bottles WHERE checksum IS NOT NULL
      )
      WHERE id >= coalesce((SELECT value FROM settings WHERE name = 'next_id'), 0) LIMIT 1`,
    ],
  ];
}

/** Reads the tables past their caches and their own checks, for `originfs check`. */
export class Audit {
  readonly #db: ReadableTables["db"];

  constructor(db: ReadableTables["db"]) {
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
    const definitions = (db: ReadableTables["db"]) =>
      db.column<string>("SELECT CAST(sql AS TEXT) FROM sqlite_master WHERE sql IS NOT NULL").map((sql) =>
        sql.replace(/\s+/g, " ")
      );
    const model = new Database(":memory:", false);
    model.connect(":memory:", {});
    model.exec(definitionsOf(this.#db.format));
    const expected = definitions(model);
    model.close();
    const found = definitions(this.#db);
    const messages = expected.filter((sql) => !found.includes(sql)).map((sql) =>
      `"${sql.split(" (")[0]}" is missing or altered`
    );
    return messages.map((message) => ({ rule: "schema", message }));
  }

  /** Opens the file again without `salvage`, which overlooks damage to the header and the schema. */
  static assertOpens(path: string): void {
    const db = openDatabase(path, { readOnly: true });
    try {
      db.read(() => db.value("SELECT count(*) FROM settings"));
    } finally {
      db.close();
    }
  }

  /** The next inodes in order of id, and whether each matches its checksum. */
  inodes(afterId: number, limit: number): { row: InodeRow; sound: boolean }[] {
    const sql = `SELECT ${INODE_COLUMNS} FROM inodes WHERE id > ? ORDER BY id LIMIT +?`;
    return this.#db.all<InodeRow>(sql, afterId, limit).map((row) => ({ row, sound: isSound(row) }));
  }

  /** An inode as stored, sound or not. */
  inode(id: number): InodeRow | undefined {
    return this.#db.get(`SELECT ${INODE_COLUMNS} FROM inodes WHERE id = ?`, id);
  }

  /** The spaces that hold records. */
  spaces(): number[] {
    return this.#db.column("SELECT DISTINCT space FROM records");
  }

  /** The oldest copy in each chain of copies. */
  copies(): number[] {
    return this.#db.column("SELECT copy FROM copies EXCEPT SELECT source FROM copies");
  }

  /** Locks and staged or unneeded data, which a store at rest has none of. */
  leftovers(): number {
    const counts = ["locks", "claims", "unlinked WHERE holder >= 0"].map((rows) => `(SELECT count(*) FROM ${rows})`);
    return this.#db.value(`SELECT ${counts.join(" + ")}`)!;
  }
}
