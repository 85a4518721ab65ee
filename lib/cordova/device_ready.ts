// `deviceready`, which also reaches the listeners that are added after it has been fired.

import { runtime } from "../base/mod.ts";
import type { GlobalPatch } from "../web/mod.ts";

export function announceDeviceReady(patch: GlobalPatch): void {
  patch.fill({ document: new EventTarget() });
  const { document } = globalThis as unknown as { document: EventTarget };
  const { addEventListener } = document;
  let isReady = false;
  patch.define(document, {
    addEventListener(type: string, listener: EventListenerOrEventListenerObject, options?: AddEventListenerOptions) {
      if (type !== "deviceready" || !isReady) return addEventListener.call(document, type, listener, options);
      const event = new Event(type);
      if (typeof listener === "function") listener.call(document, event);
      else listener.handleEvent(event);
    },
  });
  runtime.nextTurn(() => {
    isReady = true;
    document.dispatchEvent(new Event("deviceready"));
  });
}
