// `fs.watch`, for changes made through any door and by any process.
import { EventEmitter } from "node:events";
import { runtime } from "../../base/mod.ts";
import { type Path, type Place, watch } from "../../files/mod.ts";
import { tagOf } from "../../web/mod.ts";
import { encodedName, type FsArguments, toFsOptions, toPath } from "../arguments.ts";
import { toBoolean, toInteger, toObject, wrongType, wrongValue } from "../checks.ts";
import { nodeError, throwIfAborted } from "../errors.ts";
import type { Door } from "./door.ts";
import { keepAlive } from "./keep_alive.ts";
import { matcherOf } from "./patterns.ts";

interface WatchOptions extends FsArguments {
  ignore?: unknown;
  maxQueue?: number;
  overflow?: string;
}

type NameTest = (name: string) => boolean;

function toNameTest(rule: unknown, name: string): NameTest {
  if (typeof rule === "function") return rule as NameTest;
  if (tagOf(rule) === "RegExp") return (text) => text.search(rule as RegExp) >= 0;
  if (typeof rule !== "string") throw wrongType(name, "of type string or function or an instance of RegExp", rule);
  if (rule === "") throw wrongValue(name, rule, "must be a non-empty string");
  return matcherOf(rule, true);
}

/** The `ignore` option: a pattern, a RegExp, a function, or a list of those. */
function toIgnored(ignore: unknown): NameTest {
  const tests = Array.isArray(ignore)
    ? ignore.map((rule, index) => toNameTest(rule, `options.ignore[${index}]`))
    : [toNameTest(ignore ?? (() => false), "options.ignore")];
  return (name) => tests.some((test) => test(name));
}

class FSWatcher extends EventEmitter {
  readonly #keepAlive: (isOn: boolean) => void;
  /** Undefined unless it is watching. */
  #stop: (() => void) | undefined;

  constructor(door: Door, path: string, options: WatchOptions) {
    super();
    const { signal, throwIfNoEntry } = options;
    const recursive = toBoolean(options.recursive ?? false, "options.recursive");
    const persistent = toBoolean(options.persistent ?? true, "options.persistent");
    const isIgnored = toIgnored(options.ignore);
    this.#keepAlive = keepAlive(door);
    const report = (type: string, top: Path, changed: Path) => {
      const name = changed.length > top.length ? changed.slice(top.length).join("/") : changed.at(-1) ?? "";
      runtime.microtask(() => this.#stop && !isIgnored(name) && this.emit("change", type, encodedName(name, options)));
    };
    const begin = (place: Place) =>
      watch(place, recursive, (events) => {
        for (const { type, path, movedFrom } of events.filter(({ type }) => type !== "errored")) {
          if (movedFrom) report("rename", place.path, movedFrom);
          report(type === "modified" ? "change" : "rename", place.path, path);
        }
      });
    try {
      this.#stop = door.run(door.at("watch", path, begin));
    } catch (error) {
      if (throwIfNoEntry === false && Object(error).code === "ENOENT") return;
      throw Object.assign(error as Error, { filename: path });
    }
    this.#keepAlive(persistent);
    const close = () => this.close();
    if (signal?.aborted) runtime.nextTick(close);
    signal?.addEventListener("abort", close);
    if (signal) this.once("close", () => signal.removeEventListener("abort", close));
  }

  close(): void {
    if (!this.#stop) return;
    this.#stop();
    this.#stop = undefined;
    this.#keepAlive(false);
    runtime.nextTick(() => this.emit("close"));
  }

  ref(): this {
    this.#keepAlive(!!this.#stop);
    return this;
  }

  unref(): this {
    this.#keepAlive(false);
    return this;
  }
}

export function watchPath(door: Door, path: unknown, options?: unknown, listener?: unknown): EventEmitter {
  if (typeof options === "function") return watchPath(door, path, undefined, options);
  if (listener && typeof listener !== "function") throw wrongType("listener", "of type function", listener);
  const watcher = new FSWatcher(door, toPath(path), toFsOptions(options));
  return listener ? watcher.on("change", listener as () => void) : watcher;
}

/** The form of node:fs/promises. */
export async function* watchEvents(door: Door, path: unknown, given: unknown = {}): AsyncGenerator<object, void> {
  const options: WatchOptions = toFsOptions(toObject(given, "options"));
  const { signal, maxQueue = 2048, overflow = "ignore" } = options;
  toInteger(maxQueue, "options.maxQueue");
  if (overflow !== "ignore" && overflow !== "error") {
    throw wrongValue("options.overflow", overflow, "must be one of: 'ignore', 'error'");
  }
  const queue: object[] = [];
  let hasOverflowed = false;
  let wake = () => {};
  const watcher = new FSWatcher(door, toPath(path), options);
  watcher.on("close", () => wake());
  watcher.on("change", (eventType, filename) => {
    if (queue.length < maxQueue) queue.push({ __proto__: null, eventType, filename });
    else if (overflow === "error") hasOverflowed = true;
    else runtime.process().emitWarning("fs.watch maxQueue exceeded");
    wake();
  });
  try {
    while (!hasOverflowed) {
      if (queue.length > 0) {
        yield queue.shift()!;
        continue;
      }
      throwIfAborted(signal);
      await new Promise<void>((resolve) => (wake = resolve));
    }
    throw nodeError("ERR_FS_WATCH_QUEUE_OVERFLOW", `fs.watch() queued more than ${maxQueue} events`);
  } finally {
    watcher.close();
  }
}
