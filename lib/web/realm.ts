// A realm: one global object, with what the web APIs need to know of it.
// https://html.spec.whatwg.org/multipage/webappapis.html#realms-settings-objects-global-objects

import { type DomAdapter, domAdapterOf, type RuntimeAdapter, runtimeAdapter } from "../adapters/mod.ts";
import { native, quote, runtime } from "../base/mod.ts";
import { TaskQueue } from "./events/tasks.ts";

/** What a global object has been set up as. */
export type RealmKind = "page" | "worker";

/** The surroundings of the web APIs' objects. */
export class Realm {
  readonly global: typeof globalThis;
  readonly adapter: RuntimeAdapter = runtimeAdapter();
  readonly tasks: TaskQueue = new TaskQueue(this.adapter);
  /** The classes that a program's values are made with: the global object's, or where that has none, the runtime's. */
  readonly classes: typeof globalThis;
  /** Whether it is a context of `node:vm`, in which the runtime's own objects fail `instanceof`. Jest's is one. */
  readonly isSandbox: boolean;
  /** Undefined while a program only uses sites, and has not made this realm a browser's. */
  kind: RealmKind | undefined;
  #dom: { document: unknown; adapter: DomAdapter | undefined } | undefined;

  constructor(global: typeof globalThis) {
    this.global = global;
    this.isSandbox = global !== runtime.mainGlobal;
    this.classes = new Proxy({} as typeof globalThis, {
      get: (_, name) => Reflect.get(global, name) ?? Reflect.get(runtime.mainGlobal, name),
    });
  }

  /** The adapter of its DOM, if it has one. Vitest may give one global object several DOMs, one after the other. */
  get dom(): DomAdapter | undefined {
    const document = Reflect.get(this.global, "document");
    if (!this.#dom || this.#dom.document !== document) this.#dom = { document, adapter: domAdapterOf(this.global) };
    return this.#dom.adapter;
  }

  /** The address of the page or of the worker's script, if there is one. A DOM's changes as the page navigates. */
  get url(): string | undefined {
    return this.global.location?.href;
  }

  /**
   * A URL as the page or the worker means it.
   *
   * @throws {DOMException} SyntaxError if it is none.
   */
  resolveUrl(reference: unknown): URL {
    const text = `${reference}`;
    if (native.URL.canParse(text, this.url)) return new native.URL(text, this.url);
    throw new DOMException(`${quote(text)} is not a URL`, "SyntaxError");
  }

  /** Settles as `work` does, at the moment when a browser's answer from storage would. */
  answer<T>(work: Promise<T>): Promise<T> {
    if (this.kind) return this.tasks.answer(work);
    // Outside a page only IndexedDB can tell a task from a microtask, and Deno needs 15 ms to get ready for the first.
    return work.finally(() => (this.tasks.isIdle ? undefined : this.tasks.next()));
  }
}

/** The realm of this copy of the library. The package is loaded once for each global object. */
export const ownRealm: Realm = new Realm(globalThis);
