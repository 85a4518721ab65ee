// Keeps SQLite's log short, without letting a reader that never ends slow the writers down.
//
// SQLite writes its log from the start again only once all of it is in the main file. A program that writes little
// leaves that to SQLite. For one that writes much, a helper thread copies while the writer goes on. When the log is
// full, the writer holds back until the helper has caught up, as it would for a busy store. So an asynchronous caller's
// event loop never waits for the disk.
import { deadlineIn, errorCode, Fault, hasWalResetBug, isFault, quote, runtime, sleep } from "../../base/mod.ts";
import { CHECKPOINT_BYTES, KEPT_LOG_BYTES, PAGE_SIZE } from "../connection/configure.ts";
import type { Commit } from "../connection/commit.ts";
import type { Database } from "../connection/database.ts";
import { FileIdentity } from "../connection/file_identity.ts";
import { finishCheckpoint, isCheckpointing, needsThread, pagesInLog, startCheckpoint } from "./checkpointer.ts";
import { isStamped, putToRest, renewStamp } from "./stamp.ts";
import { syncByCommit, syncFile } from "./sync.ts";

/** Past this size, readers or other writers have kept the log from starting again. */
const LOG_LIMIT = 2 * CHECKPOINT_BYTES;
/** The log is looked after each time about this much has gone into it. */
const STEP_BYTES = 1024 * 1024;
/** What a commit logs beside the bytes that it adds: the pages of the tables and indexes that it has changed. */
const COMMIT_BYTES = 5 * PAGE_SIZE;
/** A program that writes less than this is not worth a second thread. */
const HELPER_FROM_BYTES = 8 * 1024 * 1024;
/** After starting the helper, a writer holds back for longer than an asynchronous call blocks, so the event loop runs. */
const REST_AFTER_START_MS = 10;
/** How long a writer waits for readers to let the log restart. */
const READER_TIMEOUT_MS = 250;

/** The `-wal` file of a store on disk. */
export class WriteAheadLog {
  readonly #db: Database;
  readonly #file: FileIdentity;
  readonly #path: string;
  #needsStamp = true;
  #mayUseHelper: boolean | undefined;
  #hasHelper = false;
  /** Starting the helper is slow, and so is left for the next write rather than added to the pause of a long one. */
  #isHelperDue = false;
  #hasRested: (() => boolean) | undefined;
  /** About how many bytes the log has now. The helper's reports correct this. */
  #length = 0;
  /** About how much has gone into it: since it was last looked after, and in all. */
  #sinceStep = 0;
  #inAll = 0;
  /** The same since the helper was last asked, if its report will still hold. */
  #sinceAsked: number | undefined;
  /** While the log is full: whether the helper has yet to be asked for the checkpoint that empties it, or is at it. */
  #catchingUp: "to be asked" | "asked" | undefined;
  /** The page of the log at which a reader was found to be standing still. */
  #stuckAt: number | undefined;

  /** A `disposable` store never waits for the disk, so its checkpoints are quick and need no helper. */
  constructor(db: Database, storePath: string, disposable: boolean) {
    this.#db = db;
    this.#file = new FileIdentity(storePath);
    this.#path = `${storePath}-wal`;
    if (disposable) this.#mayUseHelper = false;
  }

  /** Before a connection's first write, ties the log to the file, unless the log's earlier writers have. */
  stampOnce(): void {
    if (!this.#needsStamp) return;
    const db = this.#db;
    if (!isStamped(db) || !runtime.stat(this.#path)?.size) {
      renewStamp(db);
      this.empty(0);
    }
    this.#needsStamp = false;
  }

  /** Marks the file as whole by itself. The connection has to be alone, and may write no more. */
  putToRest(): void {
    if (this.empty(0)) putToRest(this.#db);
  }

  /** The commit has happened, so no trouble with the disk is thrown: its caller would take it for undone. */
  afterCommit({ growth, rewritten, mustSync }: Commit): void {
    if (mustSync) this.#sync();
    this.#sinceStep += growth + rewritten + COMMIT_BYTES;
    if (this.#sinceStep < STEP_BYTES) return;
    try {
      this.#keepShort();
    } catch (error) {
      // A later commit tries again.
      if (!(error instanceof Fault) && !errorCode(error)) throw error;
    }
  }

  #sync(): void {
    try {
      // If the store has been moved, the log's path may lead to nothing, or to another store's.
      const isSynced = this.#file.isInPlace() && syncFile(this.#path);
      if (!isSynced) syncByCommit(this.#db);
    } catch (error) {
      const change = `A change to ${quote(this.#db.name)}`;
      console.warn(`originfs: ${change} is stored, but may not survive power loss: ${(error as Error).message}`);
    }
  }

  #keepShort(): void {
    this.#length += this.#sinceStep;
    if (this.#sinceAsked !== undefined) this.#sinceAsked += this.#sinceStep;
    this.#inAll += this.#sinceStep;
    this.#sinceStep = 0;
    if (this.#stuckAt !== undefined || (runtime.stat(this.#path)?.size ?? 0) > LOG_LIMIT) this.#restart();
    else if (this.#inAll >= HELPER_FROM_BYTES) this.#foldInBackground();
  }

  #foldInBackground(): void {
    this.#mayUseHelper ??= !hasWalResetBug(this.#db.value<string>("SELECT sqlite_version()")!);
    if (!this.#mayUseHelper) return;
    if (needsThread()) this.#isHelperDue = true;
    else this.#askHelper();
  }

  #startHelper(): void {
    this.#isHelperDue = false;
    this.#askHelper();
    if (this.#hasHelper) this.#hasRested = deadlineIn(REST_AFTER_START_MS);
  }

  #askHelper(): void {
    const pages = pagesInLog(this.#file.path);
    if (pages !== undefined && this.#sinceAsked !== undefined) this.#length = pages * PAGE_SIZE + this.#sinceAsked;
    const answer = startCheckpoint(this.#file);
    if (answer === "started") this.#sinceAsked = 0;
    if (this.#hasHelper !== (answer !== "unavailable")) {
      this.#hasHelper = !this.#hasHelper;
      this.#setOwnCheckpoints();
    }
    if (!this.#hasHelper || this.#length < CHECKPOINT_BYTES) return;
    this.#startCounting();
    this.#catchingUp = answer === "started" ? "asked" : "to be asked";
  }

  #startCounting(): void {
    this.#length = 0;
    this.#sinceAsked = undefined;
  }

  /**
   * Has the helper fold the log in before the next write, if it is to move or cut off as much as `bytes`. Then `empty`
   * has next to nothing left to do.
   */
  prepareToEmpty(bytes: number): void {
    this.#inAll += bytes;
    if (this.#inAll < HELPER_FROM_BYTES || this.#stuckAt !== undefined) return;
    this.#startCounting();
    this.#length = CHECKPOINT_BYTES;
    this.#foldInBackground();
  }

  /** Waits for the helper, and asks nothing more of it. */
  dismissHelper(): void {
    finishCheckpoint();
    this.#mayUseHelper = false;
    this.#isHelperDue = false;
    this.#catchingUp = undefined;
  }

  /** Whether the next write has to wait for the helper. */
  isFull(): boolean {
    if (this.#isHelperDue && !this.#db.busyHandler.isHalfwayThroughStep) this.#startHelper();
    if (this.#hasRested?.() === false) return true;
    this.#hasRested = undefined;
    if (this.#catchingUp === "to be asked") {
      const answer = startCheckpoint(this.#file);
      if (answer === "busy") return true;
      this.#catchingUp = "asked";
    }
    if (this.#catchingUp && isCheckpointing(this.#file.path)) return true;
    this.#catchingUp = undefined;
    return false;
  }

  /** Tells SQLite at which size of the log it is to checkpoint by itself, after a commit. */
  #setOwnCheckpoints(): void {
    // With a helper, that is only for when the estimate of the log's size has been too low.
    const bytes = this.#hasHelper ? KEPT_LOG_BYTES : CHECKPOINT_BYTES;
    // Behind a reader that stands still, it would search the whole log after every commit.
    const pages = this.#stuckAt === undefined ? bytes / PAGE_SIZE : 0;
    this.#db.exec(`PRAGMA wal_autocheckpoint = ${pages}`);
  }

  /** Readers that overlap without a pause keep SQLite from ever restarting the log, so this waits for them. */
  #restart(): void {
    if (this.#stuckAt !== undefined && this.#stuckAt === this.#foldIn()) return;
    this.#stuckAt = this.empty(READER_TIMEOUT_MS) ? undefined : this.#foldIn();
    this.#setOwnCheckpoints();
  }

  /** Copies into the main file what no reader needs, waiting for no one. Returns how far it got. */
  #foldIn(): number | undefined {
    try {
      return this.#db.get<{ checkpointed: number }>("PRAGMA wal_checkpoint(PASSIVE)")!.checkpointed;
    } catch (error) {
      if (!isFault(error, "busy", "disk-full", "io")) throw error;
    }
  }

  /** Folds the log into the main file and cuts it to nothing. Returns whether others let it within `waitMs`. */
  empty(waitMs: number): boolean {
    if (waitMs === 0 && this.#stuckAt !== undefined) return false;
    finishCheckpoint();
    this.#startCounting();
    this.#catchingUp = undefined;
    const isOverdue = deadlineIn(waitMs);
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
