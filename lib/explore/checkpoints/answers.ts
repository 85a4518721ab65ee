// The shapes of the answers about checkpoints.

export interface CheckpointRow {
  id: string;
  name: string;
  created: number;
  usage: number;
}

/** A `CheckpointChange`. */
export interface ChangeRow {
  id: string;
  type: "added" | "changed" | "removed";
  kind: string;
  root: string;
  path?: string;
  name?: string;
  renamedFrom?: string;
  mode?: number;
  oldMode?: number;
  target?: string;
  oldTarget?: string;
}

/** One file or record, as it was and as it is. */
export interface Comparison {
  title?: string;
  /** Left out for what has been added. */
  before?: string;
  after?: string;
  /** Why the texts are not all of it. */
  note?: string;
}

/** A part of what differs in one change. */
export interface ChangeDetails {
  change: ChangeRow;
  comparisons: Comparison[];
  /** What to pass as `from` for the following part, if there is one. */
  next?: number;
}
