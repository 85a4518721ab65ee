// `fs.watchFile` and `fs.unwatchFile`, which poll as Node's do.
import { EventEmitter } from "node:events";
import type { Stats } from "node:fs";
import { posix } from "node:path";
import { runtime } from "../../base/mod.ts";
import { reportUncaught } from "../../web/mod.ts";
import { toPath } from "../arguments.ts";
import { MAX_INT32, MAX_UINT32, toFunction, toInteger } from "../checks.ts";
import { noStats } from "../stats.ts";
import type { Door } from "./door.ts";
import { keepAlive } from "./keep_alive.ts";

interface PollOptions {
  bigint?: boolean;
  persistent?: boolean;
  interval?: number;
}

type Listener = (current: Stats, previous: Stats) => void;

const COMPARED = ["ino", "size", "mode", "mtimeMs", "ctimeMs", "birthtimeMs"] as const;

class StatWatcher extends EventEmitter {
  readonly #keepAlive: (isOn: boolean) => void;
  #cancelPoll = () => {};
  #isStopped = false;

  constructor(door: Door, path: string, { bigint = false, persistent = true, interval = 5007 }: PollOptions) {
    super();
    toInteger(interval, "interval", 0, MAX_UINT32);
    this.#keepAlive = keepAlive(door);
    this.#keepAlive(persistent);
    /** The code of the last look's error, or "found". */
    let outcome: string | undefined;
    /** It is kept while the file is missing. */
    let known = noStats(bigint) as Stats;
    const compare = (now: string, stats?: Stats) => {
      const previous = known;
      const isChanged = now !== outcome || (stats && COMPARED.some((name) => stats[name] !== previous[name]));
      // The first look is news only if it finds nothing.
      const isNews = outcome === undefined ? !stats : isChanged;
      outcome = now;
      known = stats ?? known;
      if (this.#isStopped || door.isClosed()) return;
      this.#cancelPoll = runtime.idle(Math.min(interval, MAX_INT32), poll);
      if (isNews) this.emit("change", stats ?? noStats(bigint), previous);
    };
    const poll = () =>
      void door.call<Stats>("stat", path, { bigint })
        .then((stats) => compare("found", stats), (error) => compare(error.code))
        .catch(reportUncaught);
    poll();
  }

  stop(): void {
    if (this.#isStopped) return;
    this.#isStopped = true;
    this.#cancelPoll();
    this.#keepAlive(false);
    runtime.nextTick(() => this.emit("stop"));
  }

  ref(): this {
    this.#keepAlive(!this.#isStopped);
    return this;
  }

  unref(): this {
    this.#keepAlive(false);
    return this;
  }
}

/** All the listeners for one path share a watcher. */
export function statWatchersOf(door: Door) {
  const watchers = new Map<string, StatWatcher>();
  return {
    watchFile(given: unknown, options: unknown, listener?: unknown): EventEmitter {
      const path = posix.resolve("/", toPath(given));
      const hasOptions = typeof options === "object" && options !== null;
      const onChange = hasOptions ? listener : options;
      toFunction(onChange, "listener");
      if (!watchers.has(path)) watchers.set(path, new StatWatcher(door, path, hasOptions ? options : {}));
      return watchers.get(path)!.on("change", onChange as Listener);
    },
    unwatchFile(given: unknown, listener?: unknown): void {
      const path = posix.resolve("/", toPath(given));
      const watcher = watchers.get(path);
      if (typeof listener === "function") watcher?.off("change", listener as Listener);
      else watcher?.removeAllListeners("change");
      if (watcher?.listenerCount("change") !== 0) return;
      watcher.stop();
      watchers.delete(path);
    },
  };
}
