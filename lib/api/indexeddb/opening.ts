// Opening and deleting a database: https://w3c.github.io/IndexedDB/#opening

import { Fault, quote, step } from "../../base/mod.ts";
import { type Bucket, Claim, type NamedLocks } from "../../buckets/mod.ts";
import {
  claimOn,
  DatabaseBatch,
  type DatabaseSchema,
  dropDatabase,
  INDEXED_DB,
  LockNames,
  readSchema,
  writeSchema,
} from "../../databases/mod.ts";
import { RecordBottle } from "../../records/mod.ts";
import { type Firing, PathEvent, type Realm, runAsync } from "../../web/mod.ts";
import { Connection } from "./connection.ts";
import { createDatabase } from "./database.ts";
import type { StoredHandles } from "./host_objects.ts";
import { abortError, databaseError, errorEvent, IDBVersionChangeEvent, RequestState } from "./requests/request.ts";
import { createTransaction } from "./transaction.ts";

/** One call of `open()` or `deleteDatabase()`. */
export class Opening {
  readonly request: RequestState = new RequestState(null);
  #markEndedOrStuck!: () => void;
  /** Resolves when it has ended, or when it has to wait for the program, which may be for good. */
  readonly endedOrStuck: Promise<void> = new Promise((resolve) => this.#markEndedOrStuck = resolve);
  readonly #realm: Realm;
  readonly #bucket: Bucket;
  readonly #name: string;
  readonly #lockNames: LockNames;
  readonly #locks: NamedLocks;
  readonly #claims: Claim[] = [];
  #connection: Connection | undefined;

  constructor(realm: Realm, bucket: Bucket, name: string) {
    this.#realm = realm;
    this.#bucket = bucket;
    this.#name = name;
    this.#lockNames = new LockNames(bucket, name);
    this.#locks = bucket.volume.namedLocks;
  }

  #call<T>(action: () => T): Promise<T> {
    return runAsync(this.#bucket, step(action));
  }

  /** Resolves once it has a lock to itself. */
  #lock(name: string, note = "", onNews?: (claim: Claim) => void): Promise<Claim> {
    return new Promise((resolve, reject) => {
      const claim: Claim = new Claim(claimOn(this.#lockNames.scope, [name], true, note), {
        onGrant: () => resolve(claim),
        onLoss: () => reject(new Fault("closed", "The store was closed while a database was being opened")),
        onNews: onNews && (() => onNews(claim)),
      });
      this.#claims.push(claim);
      this.#call(() => this.#locks.enter(claim)).then(() => {
        if (name === this.#lockNames.queue && claim.state === "waiting") this.#markEndedOrStuck();
      }, reject);
    });
  }

  /** Tells the other connections that the version is to change, and waits for them to close. */
  async #waitForOthers(oldVersion: number, newVersion: number | null): Promise<void> {
    const { scope, open } = this.#lockNames;
    let isReported = false;
    const reportIfBlocked = (claim: Claim) => {
      if (isReported || claim.state !== "waiting" || this.#bucket.volume.closed) return;
      const others = this.#locks.queueOf(scope, open).filter(({ id }) => id !== claim.id);
      if (others.length === 0 || others.some(({ note }) => note !== `${claim.id}`)) return;
      isReported = true;
      this.#markEndedOrStuck();
      this.#realm.tasks.add(this.request.dispatch(new IDBVersionChangeEvent("blocked", { oldVersion, newVersion })));
    };
    // The queue keeps new connections out from here on.
    this.#locks.release(await this.#lock(open, `${newVersion ?? ""}`, reportIfBlocked));
  }

  /** Does the work in its turn, and fires the request's last event. */
  async #inTurn(work: () => Promise<{ result: unknown; event: PathEvent }>): Promise<void> {
    const { request } = this;
    let outcome;
    this.#realm.tasks.letTimersPass();
    try {
      await this.#lock(this.#lockNames.queue);
      outcome = { ...await work(), error: null };
    } catch (error) {
      outcome = { result: undefined, event: errorEvent(), error: databaseError(error) };
    }
    const { result, event, error } = outcome;
    const report = function* (): Firing {
      request.finish(result, error);
      yield* request.dispatch(event);
    };
    this.#realm.tasks.add(report());
    this.#markEndedOrStuck();
    this.#connection?.markOpen();
    for (const claim of this.#claims) this.#locks.release(claim);
  }

  #read(bottle: RecordBottle): { bottle: RecordBottle; schema: DatabaseSchema } {
    return { bottle, schema: readSchema(new DatabaseBatch(bottle), this.#name) };
  }

  open(wanted: number | undefined, handles: StoredHandles | undefined): void {
    this.#inTurn(async () => {
      const read = () => this.#call(() => this.#read(RecordBottle.ensure(this.#bucket, INDEXED_DB)));
      let { bottle, schema } = await read();
      const version = wanted ?? (schema.version || 1);
      if (version < schema.version) {
        throw new DOMException(
          `${quote(this.#name)} has version ${schema.version}, which is above ${version}`,
          "VersionError",
        );
      }
      if (version > schema.version) {
        await this.#waitForOthers(schema.version, version);
        // The others may have closed because the bucket was cleared.
        ({ bottle, schema } = await read());
      }
      const connection = new Connection(this.#realm, bottle, schema, handles);
      const database = createDatabase(connection);
      this.#connection = connection;
      await runAsync(bottle, connection.register());
      if (version > schema.version) await this.#upgrade(connection, version);
      return { result: database, event: new PathEvent("success") };
    });
  }

  /** https://w3c.github.io/IndexedDB/#upgrade-a-database */
  async #upgrade(connection: Connection, newVersion: number): Promise<void> {
    const { request } = this;
    const { schema } = connection;
    const oldVersion = schema.version;
    const runner = connection.newRunner("versionchange", "default");
    createTransaction({ connection, runner, scope: undefined });
    runner.batch.mayNote = false;
    schema.version = newVersion;
    runner.undo.push(() => schema.version = oldVersion);
    runner.beforeCommit = () => writeSchema(runner.batch, schema);
    const ended = new Promise<boolean>((resolve) => {
      connection.upgrade = {
        runner,
        made: new Set(),
        onEnded(hasCommitted) {
          request.parent = undefined;
          if (!hasCommitted) request.isDone = false;
          resolve(hasCommitted);
        },
      };
    });
    this.#realm.tasks.add(function* (): Firing {
      request.finish(connection.target, null);
      request.parent = runner;
      yield* runner.startUpgrade(request, new IDBVersionChangeEvent("upgradeneeded", { oldVersion, newVersion }));
    }());
    const hasCommitted = await ended;
    if (hasCommitted && !connection.isClosing) return;
    connection.close();
    const { error } = runner;
    if (error && ["QuotaExceededError", "ReadOnlyError"].includes(error.name)) throw error;
    throw abortError(hasCommitted ? "The connection was closed during its upgrade" : "The upgrade was aborted");
  }

  delete(): void {
    this.#inTurn(async () => {
      const read = () => this.#read(RecordBottle.find(this.#bucket, INDEXED_DB));
      const oldVersion = (await this.#call(read)).schema.version;
      if (oldVersion > 0) {
        await this.#waitForOthers(oldVersion, null);
        await this.#call(() => {
          const { bottle, schema } = read();
          const batch = new DatabaseBatch(bottle);
          dropDatabase(batch, schema);
          if (schema.version > 0) batch.commit(schema.name);
        });
      }
      return { result: undefined, event: new IDBVersionChangeEvent("success", { oldVersion, newVersion: null }) };
    });
  }
}
