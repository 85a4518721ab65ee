// What a write transaction gathers, and the steps around it.

/** What a write transaction gathers on its way. It is dropped if the transaction rolls back. */
export class Commit {
  /** About how many bytes the transaction adds to the file. */
  growth = 0;
  /** About how many bytes it changes where they lie, which go into the log too. */
  rewritten = 0;
  /** Whether it must survive power loss, whatever the store's durability. */
  mustSync = false;
  /** Whether it leaves something for the collector. */
  leavesGarbage = false;
  /** Whether it has a message or a change of claims, for which other connections may be waiting. */
  isNews = false;
  /** The accounts that it has changed, which are written together at its end. */
  readonly balances: Map<number, { used: number; reserved: number }> = new Map();
  readonly onCommit: (() => void)[] = [];
  readonly onRollback: (() => void)[] = [];
}

/** Steps around each write transaction, for whoever looks after the files on disk. */
export interface WriteHooks {
  /** Whether a write has to wait until the log has been copied into the main file. */
  isLogFull(): boolean;
  /** Runs before each try, outside any transaction. */
  beforeWrite(): void;
  /** Runs last inside the transaction, and may refuse it. */
  beforeCommit(commit: Commit): void;
  /** Runs outside any transaction. */
  afterCommit(commit: Commit): void;
  /** Whether an I/O error was in truth a lack of space. */
  isDiskFull(): boolean;
  /** The disk was full. Frees what it can, after which the transaction gets one more try. */
  makeRoom(): void;
}
