// The callback form of the operations.
import { type Job, nextTurn } from "../base/mod.ts";
import { reportUncaught } from "../web/mod.ts";
import { type Operation, withReadBuffer } from "./arguments.ts";
import { toFunction, toObject } from "./checks.ts";

const PROMISIFY = Symbol.for("nodejs.util.promisify.custom");

/** Runs a job asynchronously. */
type Start = (job: Job<unknown>) => Promise<unknown>;

/** The callbacks of these also get the buffer. Once promisified, they give the two under these names. */
const RESULT_NAMES: Record<string, [count: string, buffer: string]> = {
  read: ["bytesRead", "buffer"],
  readv: ["bytesRead", "buffers"],
  write: ["bytesWritten", "buffer"],
  writev: ["bytesWritten", "buffers"],
};

/** Where the callback is missing too, Node complains first of the other arguments of these. */
const CHECKED_FIRST = /^(access|open|close|copyFile|readv?|writev?|f?chmod|f?truncate|fchown|futimes)$/;

/** The arguments of `read`, with a buffer after the descriptor. */
function withBuffer([fd, ...rest]: unknown[]): unknown[] {
  if (rest.length === 2) toObject(rest[1] ?? {}, "options");
  return [fd, ...rest.length > 1 ? rest : withReadBuffer(rest)];
}

/** As on Node, a callback comes in a later turn, and so after all that `process.nextTick` has queued. */
export const inLaterTurn = <T>(outcome: Promise<T>): Promise<T> => outcome.finally(nextTurn);

/** A bad argument is thrown at once, and any other error goes to the callback. */
export function callbackForm(name: string, operation: Operation, start: Start): (...args: unknown[]) => void {
  const resultNames = RESULT_NAMES[name];
  const complete = (args: unknown[]) => (name === "read" ? withBuffer(args) : args);
  function withCallback(...given: unknown[]): void {
    const at = given.findLastIndex((argument) => typeof argument === "function");
    if (at < 0 && name === "close" && given[1] === undefined) {
      return void start(operation(...given)).catch(reportUncaught);
    }
    if (at < 0 && CHECKED_FIRST.test(name)) operation(...complete(given));
    const callback = toFunction(given[at], name === "opendir" ? "callback" : "cb");
    const args = complete(given.slice(0, at));
    const succeed = (result: unknown) => result === undefined ? callback(null) : callback(null, result);
    const outcome = inLaterTurn(start(operation(...args)));
    const answered = resultNames
      ? outcome.then((count) => callback(null, count, args[1]), (error) => callback(error, 0, args[1]))
      : outcome.then(succeed, callback);
    answered.catch(reportUncaught);
  }
  async function promised(...given: unknown[]) {
    const args = complete(given);
    return { [resultNames[0]]: await start(operation(...args)), [resultNames[1]]: args[1] };
  }
  Object.defineProperty(withCallback, "name", { value: name });
  return resultNames ? Object.assign(withCallback, { [PROMISIFY]: promised }) : withCallback;
}

/** `exists`, whose callback gets no error. */
export function existsForm(access: Operation, start: Start): (path: unknown, callback: unknown) => void {
  const check = async (path: unknown) => await start(access(path));
  const promised = (path: unknown) => check(path).then(() => true, () => false);
  function exists(path: unknown, callback: unknown): void {
    const answer = toFunction(callback, "cb");
    inLaterTurn(promised(path)).then(answer).catch(reportUncaught);
  }
  return Object.assign(exists, { [PROMISIFY]: promised });
}
