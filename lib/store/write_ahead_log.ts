// Keeps SQLite's log short, without letting a reader that never ends slow the writers down.
import { deadlineIn, hasWalResetBug, isFault, runtime, sleep } from "../base/mod.ts";
import { finishCheckpoint, startCheckpoint } from "./checkpointer.ts";
import { CHECKPOINT_BYTES, PAGE_SIZE } from "./configure.ts";
import type { Commit, Database } from "./database.ts";

const LOG_LIMIT = 2 * CHECKPOINT_BYTES;
const HEAD_START_BYTES = 1024 * 1024;
/** A program that writes less than this is not worth a second thread. */
const HELPER_FROM_BYTES = 8 * 1024 * 1024;
/** How long a writer waits for readers to let the log restart. */
const READER_PATIENCE_MS = 250;

/** The `-wal` file of a store on disk. */
export class WriteAheadLog {
  readonly #db: Database;
  readonly #storePath: string;
  readonly #path: string;
  /** About how much has gone into the log since it was last looked after. */
  #added = 0;
  #addedInAll = 0;
  #mayUseHelper: boolean | undefined;
  /** The page of the log at which a reader was found to be standing still. */
  #stuckAt: number | undefined;

  constructor(db: Database, storePath: string) {
    this.#db = db;
    this.#storePath = storePath;
    this.#path = `${storePath}-wal`;
  }

  afterCommit({ growth, mustSync }: Commit): void {
    if (mustSync) runtime.fsync(this.#path);
    this.#added += growth + 4 * PAGE_SIZE;
    if (this.#added < HEAD_START_BYTES) return;
    this.#addedInAll += this.#added;
    this.#added = 0;
    if (this.#addedInAll >= HELPER_FROM_BYTES) this.#foldInBackground();
    if (this.#stuckAt !== undefined || (runtime.stat(this.#path)?.size ?? 0) > LOG_LIMIT) this.#restart();
  }

  #foldInBackground(): void {
    this.#mayUseHelper ??= !hasWalResetBug(this.#db.value<string>("SELECT sqlite_version()")!);
    if (this.#mayUseHelper && this.#stuckAt === undefined) startCheckpoint(this.#storePath);
  }

  /** Readers that overlap without a pause keep SQLite from ever restarting the log, so this waits for them. */
  #restart(): void {
    if (this.#stuckAt !== undefined && this.#stuckAt === this.#foldIn()) return;
    this.#stuckAt = this.empty(READER_PATIENCE_MS) ? undefined : this.#foldIn();
    // Behind a reader that stands still, SQLite's own checkpoint would search the whole log after every commit.
    const pages = this.#stuckAt === undefined ? CHECKPOINT_BYTES / PAGE_SIZE : 0;
    this.#db.exec(`PRAGMA wal_autocheckpoint = ${pages}`);
  }

  /** Copies into the main file what no reader needs, waiting for no one. Returns how far it got. */
  #foldIn(): number | undefined {
    try {
      return this.#db.get<{ checkpointed: number }>("PRAGMA wal_checkpoint(PASSIVE)")!.checkpointed;
    } catch (error) {
      if (!isFault(error, "busy", "disk-full", "io")) throw error;
    }
  }

  /** Folds the log into the main file and cuts it to nothing. Returns whether others let it within `patience` ms. */
  empty(patience: number): boolean {
    if (patience === 0 && this.#stuckAt !== undefined) return false;
    finishCheckpoint();
    const isOverdue = deadlineIn(patience);
    try {
      // The short timeout keeps writers out while the readers drain; the loop competes fairly for the write lock.
      this.#db.exec("PRAGMA busy_timeout = 20");
      while (this.#db.value("PRAGMA wal_checkpoint(TRUNCATE)")) {
        if (isOverdue()) return false;
        sleep(1 + Math.random());
      }
      return true;
    } catch (error) {
      if (!isFault(error, "busy", "disk-full", "io")) throw error;
      return false;
    } finally {
      this.#db.exec("PRAGMA busy_timeout = 0");
    }
  }
}
