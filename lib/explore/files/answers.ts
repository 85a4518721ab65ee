// The shapes of the answers about files.

/** A file, a link or a folder. Its id is its path from the folder that was asked about. */
export interface EntryRow {
  id: string;
  name: string;
  isFolder: boolean;
  /** A file's bytes, or a folder's number of entries. */
  size: number;
  modified: number;
  /** The bits that `chmod` takes. */
  permissions: number;
  /** Where a link leads. */
  target?: string;
}

export interface FileDetails extends EntryRow {
  type: string;
  etag: string;
  /** What an app has it open with, such as "a sync access handle". */
  lockedBy?: string;
}

/** What has a name already, if anything. */
export type Occupant = { isFolder: boolean; etag: string } | null;
