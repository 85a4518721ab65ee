// `fs.watch`, for changes made through any door and by any process.
import { EventEmitter, on } from "node:events";
import { runtime } from "../base/mod.ts";
import { type Path, type Place, watch } from "../files/mod.ts";
import { encodedName, type FsArguments } from "./arguments.ts";

/** A persistent watcher keeps the process alive with a timer, which outlasts `close()` by this long at most. */
const KEEP_ALIVE_MS = 100;

export function watchPlace(place: Place, options: FsArguments): EventEmitter & { close(): void } {
  const emitter = new EventEmitter();
  let isOpen = true;
  let isReferenced = options.persistent ?? true;
  const report = (type: string, path: Path) => {
    const name = path.length > place.path.length ? path.slice(place.path.length).join("/") : path.at(-1) ?? "";
    if (isOpen) runtime.microtask(() => isOpen && emitter.emit("change", type, encodedName(name, options)));
  };
  const stop = watch(place, !!options.recursive, (events) => {
    for (const { type, path, movedFrom } of events.filter(({ type }) => type !== "errored")) {
      if (movedFrom) report("rename", movedFrom);
      report(type === "modified" ? "change" : "rename", path);
    }
  });
  let isTimerSet = false;
  const keepAlive = () => {
    if (isTimerSet || !isOpen || !isReferenced || place.files.volume.closed) return;
    isTimerSet = true;
    runtime.after(KEEP_ALIVE_MS, () => {
      isTimerSet = false;
      keepAlive();
    });
  };
  const close = () => {
    if (isOpen) runtime.microtask(() => emitter.emit("close"));
    isOpen = false;
    stop();
  };
  const setReferenced = (value: boolean) => () => {
    isReferenced = value;
    keepAlive();
    return emitter;
  };
  keepAlive();
  options.signal?.addEventListener("abort", close);
  return Object.assign(emitter, { close, ref: setReferenced(true), unref: setReferenced(false) });
}

/** The form of node:fs/promises. */
export async function* watchEvents(
  start: () => ReturnType<typeof watchPlace>,
  signal?: AbortSignal,
): AsyncGenerator<object, void> {
  const watcher = start();
  try {
    for await (const [eventType, filename] of on(watcher, "change", { signal })) yield { eventType, filename };
  } finally {
    watcher.close();
  }
}
