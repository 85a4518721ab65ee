// A browser's task queue, for APIs whose rules speak of tasks: all microtasks run between two tasks, and between the
// listeners of one event. Tasks follow each other without a turn of the event loop, until that has waited long enough.

import { Fifo, whenMicrotasksEnd, yieldIfDue } from "../base/mod.ts";
import { reportUncaught } from "./errors.ts";
import type { Firing } from "./events.ts";

/** Tasks that run no listener follow each other at once, up to this many. */
const TASKS_AT_ONCE = 64;

const tasks = new Fifo<Firing>();
let endOfTask: (() => void)[] = [];
let isScheduled = false;
/** Whether the first task has begun. */
let isInsideTask = false;
/** Whether the event loop is having its turn. */
let isWaiting = false;

function schedule(): void {
  if (isScheduled) return;
  isScheduled = true;
  whenMicrotasksEnd(run);
}

function run(): void {
  if (endOfTask.length > 0) {
    const actions = endOfTask;
    endOfTask = [];
    for (const action of actions) action();
  }
  isScheduled = false;
  if (!isWaiting) advance();
}

function waitFor(turn: Promise<void>): void {
  if (isWaiting) return;
  isWaiting = true;
  turn.then(() => {
    isWaiting = false;
    schedule();
  });
}

/**
 * Runs the first task until it has called a listener. If it ends instead, none of the program's code has run since the
 * last microtasks, so the next task starts at once.
 */
function advance(): void {
  for (let count = 0; tasks.size > 0 && count < TASKS_AT_ONCE; count++) {
    const turn = isInsideTask ? undefined : yieldIfDue();
    if (turn) return waitFor(turn);
    try {
      isInsideTask = !tasks.first!.next().done;
    } catch (error) {
      isInsideTask = false;
      reportUncaught(error);
    }
    if (isInsideTask) break;
    tasks.shift();
  }
  if (tasks.size > 0) schedule();
}

/** Queues a task, which yields after each piece of the program's code that it has run. */
export function queueTask(task: Firing): void {
  tasks.push(task);
  schedule();
}

/** Queues a task of one piece. */
export function inTask(action: () => void): void {
  queueTask(function* (): Firing {
    yield action();
  }());
}

/** Runs `action` once the current microtasks have run, and before any further task or listener. */
export function atEndOfTask(action: () => void): void {
  endOfTask.push(action);
  schedule();
}
