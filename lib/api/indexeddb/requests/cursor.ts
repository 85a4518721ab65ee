// https://w3c.github.io/IndexedDB/#cursor-interface

import type { MaybeJob } from "../../../base/mod.ts";
import {
  type DatabaseBatch,
  dataError,
  decodeKey,
  type Direction,
  DIRECTIONS,
  type Found,
  onlyKey,
  type Query,
  recordBehind,
  toKey,
  Walker,
} from "../../../databases/mod.ts";
import { defineInterface, Internals, toEnum } from "../../../web/mod.ts";
import { toCount } from "./get_all.ts";
import { toQuery } from "../key_range.ts";
import type { Reader } from "./reader.ts";
import { invalidState, RequestState } from "./request.ts";
import { requestDeletion, update } from "./writes.ts";

/** What is behind a cursor. */
class CursorState {
  readonly reader: Reader;
  readonly direction: Direction;
  readonly request: RequestState;
  readonly walker: Walker;
  readonly hasValues: boolean;
  readonly #target: IDBCursor;
  /** Where the program sees it, with the value there if it wants values. */
  found: Found | undefined;
  value: unknown;
  /** The move under way: how far it goes, and where it has led. */
  #count = 0;
  #reached: Found | undefined;
  /** False while it moves, and past the end. */
  isOnRecord = false;
  /** The program's copies of the keys, made when it first asks. */
  key: unknown;
  primaryKey: unknown;

  constructor(reader: Reader, range: Query, direction: Direction, hasValues: boolean) {
    this.reader = reader;
    this.direction = direction;
    this.hasValues = hasValues;
    this.request = new RequestState(reader.target, reader.runner);
    this.walker = new Walker(reader.runner.batch, reader, range, direction, hasValues);
    this.#target = cursors.create<IDBCursor>(hasValues ? IDBCursorWithValue : IDBCursor, this);
  }

  readonly #walk = (batch: DatabaseBatch): MaybeJob<unknown> => {
    let found = this.walker.next();
    for (let left = this.#count - 1; found && left > 0; left--) found = this.walker.next();
    this.#reached = found;
    return found && this.hasValues
      ? this.reader.connection.values.read(recordBehind(batch, this.reader, found))
      : { result: undefined };
  };

  readonly #arrive = (value: unknown): IDBCursor | null => {
    this.found = this.#reached;
    this.value = value;
    this.isOnRecord = this.found !== undefined;
    this.key = undefined;
    this.primaryKey = undefined;
    return this.found ? this.#target : null;
  };

  move(count: number): void {
    this.isOnRecord = false;
    this.#count = count;
    this.reader.runner.enqueue(this.request, this.#walk, this.#arrive);
  }

  /** @throws {DOMException} InvalidStateError unless the cursor is on a record of something that exists. */
  current(): Found {
    this.reader.assertExists();
    if (this.isOnRecord) return this.found!;
    throw invalidState("The cursor is moving, or is past its end");
  }

  /** @throws {DOMException} DataError unless `position` lies ahead of `now`. */
  skipTo(position: string, now: string): void {
    if (this.walker.backwards ? position >= now : position <= now) {
      throw dataError("The key does not lie ahead of the cursor");
    }
    this.walker.skipTo(position);
    this.move(1);
  }
}

const cursors = new Internals<CursorState>("an IDBCursor");
let stateOf: (cursor: IDBCursor) => CursorState;

/** A position in an object store or an index. */
export class IDBCursor {
  readonly #state = cursors.claim();

  static {
    stateOf = (cursor) => cursor.#state;
  }

  get source(): object {
    return this.#state.reader.target;
  }

  get direction(): Direction {
    return this.#state.direction;
  }

  get key(): unknown {
    const state = this.#state;
    return state.key ??= state.found && decodeKey(state.found.key);
  }

  get primaryKey(): unknown {
    const state = this.#state;
    return state.primaryKey ??= state.found && decodeKey(state.found.primaryKey);
  }

  get request(): object {
    return this.#state.request.target;
  }

  advance(count: number): void {
    const steps = toCount(count);
    if (steps === 0) throw new TypeError("A cursor advances by at least 1");
    this.#state.reader.runner.assertActive();
    this.#state.current();
    this.#state.move(steps);
  }

  continue(key?: unknown): void {
    this.#state.reader.runner.assertActive();
    const current = this.#state.current();
    if (key === undefined) this.#state.move(1);
    else this.#state.skipTo(toKey(key), current.key);
  }

  continuePrimaryKey(key: unknown, primaryKey: unknown): void {
    const { reader, direction } = this.#state;
    reader.runner.assertActive();
    reader.assertExists();
    if (!reader.index || direction.endsWith("unique")) {
      throw new DOMException("This needs a cursor on an index that visits every entry", "InvalidAccessError");
    }
    const { position } = this.#state.current();
    this.#state.skipTo(toKey(key) + toKey(primaryKey), position);
  }

  #keyToChange(): string {
    this.#state.reader.runner.assertWritable();
    const { primaryKey } = this.#state.current();
    if (!this.#state.hasValues) throw invalidState("A cursor over keys cannot change records");
    return primaryKey;
  }

  update(value: unknown): object {
    return update(this.#state.reader, this, this.#keyToChange(), value);
  }

  delete(): object {
    return requestDeletion(this.#state.reader, this, onlyKey(this.#keyToChange()));
  }
}

/** A cursor that also has the values. */
export class IDBCursorWithValue extends IDBCursor {
  get value(): unknown {
    return stateOf(this).value;
  }
}

defineInterface(IDBCursor, "IDBCursor", { methods: { advance: 1, continuePrimaryKey: 2, update: 1 } });
defineInterface(IDBCursorWithValue, "IDBCursorWithValue");

/** Returns the cursor's request. */
export function openCursor(reader: Reader, query: unknown, direction: unknown, hasValues: boolean): object {
  const way = toEnum(direction, DIRECTIONS, "The direction");
  reader.assertReadable();
  const cursor = new CursorState(reader, toQuery(query, "optional"), way, hasValues);
  cursor.move(1);
  return cursor.request.target;
}
