// A tab's `location`, through which its page can go to another: https://html.spec.whatwg.org/#the-location-interface

import { native, quote } from "../base/mod.ts";
import { withoutFragment } from "../web/mod.ts";
import type { Agent } from "./calls/mod.ts";
import { LOCATION_PARTS } from "./location.ts";

export function createTabLocation(agent: Agent, origin: string): { assign(url: unknown): void } {
  const { realm } = agent.serializer;
  let current = new native.URL(realm.url!);

  function goToFragment(next: URL): void {
    const addresses = { oldURL: current.href, newURL: next.href };
    current = next;
    agent.browser.tell("moveWithinPage", next.href);
    agent.inTask(() => globalThis.dispatchEvent(Object.assign(new Event("hashchange"), addresses)));
  }

  function goTo(reference: unknown): void {
    if (!native.URL.canParse(`${reference}`, current.href)) {
      throw new DOMException(`${quote(`${reference}`)} is not a valid URL`, "SyntaxError");
    }
    const next = new native.URL(`${reference}`, current);
    const isSamePage = next.href.includes("#") && withoutFragment(next.href) === withoutFragment(current.href);
    if (!isSamePage) agent.browser.tell("navigate", next.href);
    else if (next.href !== current.href) goToFragment(next);
  }

  const location = {
    origin,
    assign: goTo,
    replace: goTo,
    reload: () => void agent.browser.tell("navigate", undefined),
    toString: () => current.href,
  };
  for (const part of LOCATION_PARTS) {
    const set = (value: string) => {
      if (part === "href") return goTo(value);
      const next = new native.URL(current);
      // An empty fragment is still one, and so does not load the page again.
      next[part] = part === "hash" && value === "" ? "#" : value;
      goTo(next);
    };
    Object.defineProperty(location, part, { get: () => current[part], set, enumerable: true });
  }
  return Object.freeze(location);
}
