// Undoes the transactions that were under way when Chromium stopped, as it would itself on its next start.
// A large transaction writes in place, and logs how to undo each write.
import { Buffer } from "node:buffer";
import type { LevelDb } from "../leveldb.ts";
import type { Update } from "../leveldb_files.ts";
import { Message } from "../storage/protobuf.ts";
import { entriesUnder, GlobalType, prefixOf } from "./coding.ts";
import { compareStoredKeys } from "./key_order.ts";

/** The bytes in the keys of a transaction's state and of its log. Its number comes after the first of them. */
const STATE = 1;
const LOG = 2;
const UNDO = 0;

/** The fields of the messages in Chromium's scopes_metadata.proto. */
const LOCKS = 1;
const Task = { PUT: 1, DELETE: 2, DELETE_RANGE: 3 };

type Change = Omit<Update, "sequence">;

/** The two fields of a task: a key and its value, or the ends of a range. */
function operandsOf(task: Message, field: number): Buffer[] {
  return [1, 2].map((operand) => task.message(field).bytes(operand) ?? Buffer.alloc(0));
}

function* keysBetween(levelDb: LevelDb, changes: Change[], [begin, end]: Buffer[]): Generator<Buffer, void> {
  for (const { key } of changes) {
    if (compareStoredKeys(key, begin) >= 0 && compareStoredKeys(key, end) < 0) yield key;
  }
  for (const { key } of levelDb.entries(begin)) {
    if (compareStoredKeys(key, end) >= 0) return;
    yield Buffer.from(key);
  }
}

function undo(levelDb: LevelDb, task: Message, changes: Change[]): void {
  if (task.bytes(Task.PUT)) {
    const [key, value] = operandsOf(task, Task.PUT).map((bytes) => Buffer.from(bytes));
    changes.push({ key, value });
  } else if (task.bytes(Task.DELETE)) {
    changes.push({ key: Buffer.from(operandsOf(task, Task.DELETE)[0]), value: undefined });
  } else {
    const keys = [...keysBetween(levelDb, changes, operandsOf(task, Task.DELETE_RANGE))];
    for (const key of keys) changes.push({ key, value: undefined });
  }
}

export function rollBack(levelDb: LevelDb): void {
  const prefix = (...rest: number[]) => prefixOf([0, 0, 0], GlobalType.TRANSACTIONS, ...rest);
  const changes: Change[] = [];
  for (const { rest: number, value: state } of entriesUnder(levelDb, prefix(STATE))) {
    // A commit gives up its locks.
    if (!new Message(state).bytes(LOCKS)) continue;
    // The log is numbered downwards, so the last write is undone first.
    const log = entriesUnder(levelDb, prefix(LOG, ...number, UNDO));
    for (const { value } of log) undo(levelDb, new Message(value), changes);
  }
  levelDb.amend(changes);
}
