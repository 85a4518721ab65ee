// What differs between the runtimes, and between the DOMs that test runners put on top of them.
import { runtime } from "../base/mod.ts";
import type { DomAdapter, RuntimeAdapter } from "./adapter.ts";
import { DenoAdapter } from "./deno.ts";
import { happyDomAdapterOf } from "./happy_dom.ts";
import { jsdomAdapterOf } from "./jsdom.ts";
import { NodeAdapter } from "./node.ts";

export type { DomAdapter, RuntimeAdapter } from "./adapter.ts";
export { peekAtDomBlob } from "./blob_peeks.ts";

/** The npm package runs on Deno too, so this is not a choice of the build. */
export function runtimeAdapter(): RuntimeAdapter {
  return "Deno" in runtime.mainGlobal ? new DenoAdapter() : new NodeAdapter();
}

/** The adapter for the DOM that a global object has, if it has one that we know. */
export function domAdapterOf(global: typeof globalThis): DomAdapter | undefined {
  return happyDomAdapterOf(global) ?? jsdomAdapterOf(global);
}
