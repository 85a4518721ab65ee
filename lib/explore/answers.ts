// The shapes of answers that all subjects share. The page imports such files too, so they import nothing else.

/** What the page asks for twice a second. */
export interface State {
  /** Rises when the store may have changed. */
  version: number;
  readOnly: boolean;
  store: string;
}

/** A row of a list. Its id stays the same while other rows come and go. */
export interface Identified {
  id: string;
}

/** A part of a list. */
export interface Page<Row> {
  total: number;
  /** The position of the first of the rows. */
  start: number;
  rows: Row[];
  /** By how many places the row that was named as the anchor has moved. The part has moved with it. */
  shift: number;
  /** What to pass as `from` for the following part, if there is one. */
  next: string | undefined;
}

/** How far the download that has a ticket has come. */
export interface DownloadState {
  stage: "unknown" | "running" | "ended";
  failure?: string;
}
