// An open store file, table by table.
import type { Database } from "../connection/database.ts";
import { Holders } from "../connection/holders.ts";
import { Notices } from "../connection/notices.ts";
import { openDatabase, type OpenOptions } from "../connection/open.ts";
import { Disk } from "../log/disk.ts";
import { Accounts } from "./accounts.ts";
import { Catalog } from "./catalog.ts";
import { CheckpointTable } from "./checkpoint_table.ts";
import { ClaimTable } from "./claim_table.ts";
import { Contents } from "./files/contents.ts";
import { CopyTable } from "./records/copy_table.ts";
import { Extents } from "./files/extents.ts";
import { Grants } from "./grants.ts";
import { Ids } from "./ids.ts";
import { Inodes } from "./files/inodes.ts";
import { Journal } from "./journal.ts";
import { KeptInodes } from "./files/kept_inodes.ts";
import { LockTable } from "./lock_table.ts";
import { RecordTable } from "./records/record_table.ts";
import { SpaceTable } from "./records/space_table.ts";
import { Unlinked } from "./unlinked.ts";

/** Knows how things are kept, and none of the rules. */
export interface Tables {
  readonly db: Database;
  readonly holders: Holders;
  readonly notices: Notices;
  readonly disk: Disk;
  readonly ids: Ids;
  readonly catalog: Catalog;
  readonly accounts: Accounts;
  readonly inodes: Inodes;
  readonly keptInodes: KeptInodes;
  readonly unlinked: Unlinked;
  readonly extents: Extents;
  readonly contents: Contents;
  readonly records: RecordTable;
  readonly copies: CopyTable;
  readonly spaces: SpaceTable;
  readonly checkpoints: CheckpointTable;
  readonly claims: ClaimTable;
  readonly locks: LockTable;
  readonly journal: Journal;
  readonly grants: Grants;
}

/** @throws {Fault} If the file cannot be used, in which case it is unchanged. */
export function openTables(name: string, options: OpenOptions): Tables {
  const db = openDatabase(name, options);
  const holders = new Holders(db);
  const ids = new Ids(db);
  const unlinked = new Unlinked(db);
  const extents = new Extents(db);
  const contents = new Contents(extents, unlinked, ids);
  const copies = new CopyTable(db);
  const records = new RecordTable(db, contents, copies, ids);
  const keptInodes = new KeptInodes(db, records, copies, extents, ids);
  return {
    db,
    holders,
    notices: new Notices(db, holders),
    disk: new Disk(db, holders, options.disposable),
    ids,
    catalog: new Catalog(db),
    accounts: new Accounts(db),
    inodes: new Inodes(db, keptInodes),
    keptInodes,
    unlinked,
    extents,
    contents,
    records,
    copies,
    spaces: new SpaceTable(db),
    checkpoints: new CheckpointTable(db),
    claims: new ClaimTable(db),
    locks: new LockTable(db),
    journal: new Journal(db, holders.self),
    grants: new Grants(db),
  };
}
