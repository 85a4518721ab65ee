import { Accounts } from "./accounts.ts";
import { Catalog } from "./catalog.ts";
import { Contents } from "./contents.ts";
import type { Database } from "./database.ts";
import { Disk } from "./disk.ts";
import { Extents } from "./extents.ts";
import { Grants } from "./grants.ts";
import { Holders } from "./holders.ts";
import { Ids } from "./ids.ts";
import { Inodes } from "./inodes.ts";
import { Journal } from "./journal.ts";
import { LockTable } from "./lock_table.ts";
import { Loose } from "./loose.ts";
import { openDatabase, type OpenOptions } from "./open.ts";
import { ValueTable } from "./value_table.ts";

/** An open store file, table by table. It knows how things are kept, and none of the rules. */
export class Tables {
  readonly db: Database;
  /** The file's real path; undefined in memory. */
  readonly path: string | undefined;
  readonly holders: Holders;
  readonly disk: Disk;
  readonly ids: Ids;
  readonly catalog: Catalog;
  readonly accounts: Accounts;
  readonly inodes: Inodes;
  readonly loose: Loose;
  readonly extents: Extents;
  readonly contents: Contents;
  readonly locks: LockTable;
  readonly journal: Journal;
  readonly grants: Grants;
  readonly values: ValueTable;

  constructor(name: string, options: OpenOptions) {
    const { db, path } = openDatabase(name, options);
    this.db = db;
    this.path = path;
    this.holders = new Holders(path);
    this.disk = new Disk(db, path, this.holders);
    this.ids = new Ids(db);
    this.catalog = new Catalog(db);
    this.accounts = new Accounts(db);
    this.inodes = new Inodes(db, this.disk);
    this.loose = new Loose(db);
    this.extents = new Extents(db, this.disk);
    this.contents = new Contents(this.extents, this.loose, this.ids);
    this.locks = new LockTable(db);
    this.journal = new Journal(db, this.holders.self);
    this.grants = new Grants(db);
    this.values = new ValueTable(db, this.disk);
  }
}
