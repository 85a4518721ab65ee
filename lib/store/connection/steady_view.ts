// One state of the store, for readers on a read-only connection whose work spans several tasks.
import { Fault, runtime } from "../../base/mod.ts";
import { Database } from "./database.ts";

/** The second connection is kept for this long after the last reader, for the next. */
const KEEP_PROBE_MS = 250;

/**
 * The readers share one of SQLite's read transactions. A further one joins them if nothing has been committed since that
 * began, which only a second connection can tell. Otherwise it waits until they have all left, and gets the new state.
 */
export class SteadyView {
  readonly #db: Database;
  readonly #inside = new Set<object>();
  readonly #waiting = new Map<object, () => void>();
  #probe: Database | undefined;
  /** What the probe said just before the view was taken. */
  #version: number | undefined;
  #cancelClosing: (() => void) | undefined;

  constructor(db: Database) {
    this.#db = db;
    db.onSuspend = () => this.#closeProbe();
  }

  /** Calls `start` once the view is steady and up to date. Returns the function with which the reader leaves. */
  enter(start: () => void): () => void {
    const reader = {};
    this.#waiting.set(reader, start);
    if (this.#inside.size === 0 || (this.#waiting.size === 1 && this.#probeVersion() === this.#version)) this.#admit();
    return () => this.#leave(reader);
  }

  #admit(): void {
    if (this.#inside.size === 0) this.#take();
    const admitted = [...this.#waiting];
    this.#waiting.clear();
    for (const [reader] of admitted) this.#inside.add(reader);
    for (const [, start] of admitted) start();
  }

  #take(): void {
    this.#cancelClosing?.();
    this.#version = this.#probeVersion();
    try {
      this.#db.patience.under({ waitMs: Infinity }, () => this.#db.holdView());
    } catch (error) {
      // The readers meet the same fault at their first read.
      if (!(error instanceof Fault)) throw error;
    }
  }

  /** Undefined where no second connection can be made, as on a read-only disk, where nothing changes either. */
  #probeVersion(): number | undefined {
    if (this.#db.closed) return undefined;
    try {
      if (!this.#probe) {
        this.#probe = new Database(this.#db.name, true);
        this.#probe.connect(this.#db.path!, { readOnly: true });
      }
      return this.#probe.patience.retry(() => this.#probe!.value("PRAGMA data_version"));
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      this.#closeProbe();
    }
  }

  #leave(reader: object): void {
    this.#waiting.delete(reader);
    if (!this.#inside.delete(reader) || this.#inside.size > 0) return;
    this.#db.releaseView();
    if (this.#waiting.size > 0) this.#admit();
    else this.#cancelClosing = runtime.idle(KEEP_PROBE_MS, () => this.#closeProbe());
  }

  #closeProbe(): void {
    this.#cancelClosing?.();
    this.#probe?.close();
    this.#probe = undefined;
  }
}
