// How a persistent watcher keeps the process alive.
import { runtime } from "../../base/mod.ts";
import type { Door } from "./door.ts";

/** How often it looks whether the store has been closed, after which there is nothing to wait for. */
const LOOK_MS = 100;

/** Returns a switch, which is off at first. */
export function keepAlive(door: Door): (isOn: boolean) => void {
  let cancel: (() => void) | undefined;
  return function set(isOn) {
    cancel?.();
    cancel = isOn && !door.isClosed() ? runtime.after(LOOK_MS, () => set(true)) : undefined;
  };
}
