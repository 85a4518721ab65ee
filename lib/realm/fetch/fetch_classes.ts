// The realm's own Request and Response. The runtime's know no page to resolve a URL against, and nothing of a DOM's Blobs.

import { native, runtime } from "../../base/mod.ts";
import { makeBlob, naturalize } from "../../web/clone/mod.ts";
import { type GlobalPatch, isBlob, isRuntimeBlob, peekBytes, readBlob, type Realm, tagOf } from "../../web/mod.ts";
import { withTraits } from "../calls/mod.ts";
import { encodeForm } from "./form_body.ts";
import type { Host } from "../host/mod.ts";

type Body = BodyInit | null | undefined;
type ClassName = "Request" | "Response";

/** Our classes, by the prototypes of those that they extend. */
const subclasses = new WeakMap<object, { prototype: object }>();

/** A request keeps the Blob of an object URL, which may be revoked before it is fetched. */
const blobsOfRequests = new WeakMap<object, Blob | undefined>();

export function blobOfRequest(request: object | undefined): Blob | undefined {
  return request && blobsOfRequests.get(request);
}

function streamOf(blob: Blob): ReadableStream<Uint8Array> {
  return new native.ReadableStream({
    async pull(controller) {
      controller.enqueue(new runtime.mainGlobal.Uint8Array(await readBlob(blob)));
      controller.close();
    },
  });
}

/** A DOM's body as one that the runtime knows, with the type that it implies. The runtime would store "[object Blob]". */
function runtimeBody(body: Body): { body: Body; type?: string } {
  if (isBlob(body) && !isRuntimeBlob(body)) {
    return { body: peekBytes(body) as BodyInit ?? streamOf(body), type: body.type };
  }
  if (tagOf(body) === "URLSearchParams") {
    return { body: `${body}`, type: "application/x-www-form-urlencoded;charset=UTF-8" };
  }
  return tagOf(body) === "FormData" ? encodeForm(body as FormData) : { body };
}

function runtimeSignal(signal: AbortSignal): AbortSignal {
  const controller = new runtime.mainGlobal.AbortController();
  if (signal.aborted) controller.abort(signal.reason);
  else signal.addEventListener("abort", () => controller.abort(signal.reason), { once: true });
  return controller.signal;
}

/** The options of a request or a response, with the runtime's objects in the place of jsdom's. */
export function forRuntime<Init extends RequestInit>(realm: Realm, init: Init | undefined): Init | undefined {
  if (!realm.dom || realm.dom.hasFetch || !init) return init;
  // A polyfill on top of XMLHttpRequest wants jsdom's objects.
  if (!subclasses.has(Object.getPrototypeOf(realm.classes.Response.prototype))) return init;
  const { body, type } = runtimeBody(init.body);
  const options: Record<string, unknown> = {};
  // They may be another Request, whose fields are its prototype's.
  for (const name in init) options[name] = init[name];
  options.body = body;
  if (type) {
    const headers = new realm.classes.Headers(init.headers);
    if (!headers.has("content-type")) headers.set("content-type", type);
    options.headers = headers;
  }
  if (body !== init.body) options.duplex = "half";
  if (realm.isSandbox && init.signal) options.signal = runtimeSignal(init.signal);
  return options as Init;
}

/** Makes a request or a response that the runtime has made one of the realm's. */
function adopt<T extends object>(message: T): T {
  const subclass = subclasses.get(Object.getPrototypeOf(message));
  return subclass ? Object.setPrototypeOf(message, subclass.prototype) : message;
}

export function adoptResponse(realm: Realm, response: Response): Response {
  // Looking at the class makes it.
  return realm.classes.Response && adopt(response);
}

function resolved(realm: Realm, input: unknown): unknown {
  const isReference = typeof input === "string" || tagOf(input) === "URL";
  return isReference && native.URL.canParse(`${input}`, realm.url) ? realm.resolveUrl(input).href : input;
}

/** Makes a subclass stand in for its base, and give its bodies as the realm's own objects. */
function complete<Class extends typeof Request | typeof Response>(
  realm: Realm,
  subclass: Class,
  name: ClassName,
): Class {
  const Base = Object.getPrototypeOf(subclass);
  const inherited: Response = Base.prototype;
  const methods = {
    clone(this: Response) {
      const copy = adopt(inherited.clone.call(this));
      if (blobsOfRequests.has(this)) blobsOfRequests.set(copy, blobOfRequest(this));
      return copy;
    },
  };
  const bodyMethods = {
    async arrayBuffer(this: Response) {
      return naturalize(await inherited.arrayBuffer.call(this));
    },
    async blob(this: Response) {
      const type = this.headers.get("content-type")?.replaceAll("; ", ";") ?? "";
      const bytes = new Uint8Array(await inherited.arrayBuffer.call(this));
      return makeBlob(bytes, { type, name: undefined, lastModified: undefined });
    },
    async json(this: Response) {
      return JSON.parse(await inherited.text.call(this));
    },
  };
  const all = { ...methods, ...realm.dom || realm.isSandbox ? bodyMethods : {} };
  Object.defineProperties(subclass.prototype, Object.getOwnPropertyDescriptors(all));
  Object.defineProperty(subclass, "name", { value: name });
  Object.defineProperty(subclass, Symbol.hasInstance, {
    value(this: unknown, value: unknown) {
      return Function.prototype[Symbol.hasInstance].call(this === subclass ? Base : this, value);
    },
  });
  subclasses.set(inherited, subclass);
  return subclass;
}

/** A plain copy of a navigation is one too, and any other copy has its maker as its referrer. The runtimes miss this. */
function mendCopy(copy: Request, { mode, referrer, referrerPolicy }: Partial<Request>, init: RequestInit): void {
  if (referrer === undefined) return;
  // The options may be another Request, whose fields are its prototype's.
  const isPlain = init.method === undefined && Object.values(init).every((value) => value === undefined);
  // Node 24 forgets these two even in a plain copy.
  const hasForgotten = copy.referrer !== referrer || copy.referrerPolicy !== referrerPolicy;
  if (isPlain && (mode === "navigate" || hasForgotten)) withTraits(copy, { mode, referrer, referrerPolicy });
  if (!isPlain && init.referrer === undefined && copy.referrer !== "about:client") {
    withTraits(copy, { referrer: "about:client" });
  }
}

function requestClassOf(realm: Realm, host: Host, Base: typeof Request): typeof Request {
  class RealmRequest extends Base {
    constructor(...args: ConstructorParameters<typeof Request>) {
      if (args.length > 0) args = [resolved(realm, args[0]) as string, forRuntime(realm, args[1])];
      super(...args);
      mendCopy(this, Object(args[0]), args[1] ?? {});
      if (this.url.startsWith("blob:")) {
        blobsOfRequests.set(this, blobOfRequest(Object(args[0])) ?? host.blobAt(this.url));
      }
    }
  }
  // Deno's has none.
  if (!("destination" in Base.prototype)) {
    Object.defineProperty(RealmRequest.prototype, "destination", { get: () => "", configurable: true });
  }
  return complete(realm, RealmRequest, "Request");
}

function responseClassOf(realm: Realm, Base: typeof Response): typeof Response {
  class RealmResponse extends Base {
    constructor(given?: Body, init?: ResponseInit) {
      const { body, type } = realm.dom ? runtimeBody(given) : { body: given, type: undefined };
      super(body, init);
      if (type && !this.headers.has("content-type")) this.headers.set("content-type", type);
    }

    static override error(): Response {
      return adopt(Base.error());
    }

    static override json(...args: Parameters<typeof Response.json>): Response {
      return adopt(Base.json(...args));
    }

    static override redirect(url: string | URL, ...status: [number?]): Response {
      return adopt(Base.redirect(resolved(realm, url) as string, ...status));
    }
  }
  return complete(realm, RealmResponse, "Response");
}

/** Returns a function that gives the class which the global object has now. Node is slow to load them, so that waits. */
function lazyOriginal({ global }: Realm, name: ClassName): () => unknown {
  const original = Object.getOwnPropertyDescriptor(global, name);
  return () => {
    // Node's getter puts its value in the place of ours.
    const ours = Object.getOwnPropertyDescriptor(global, name);
    const found = original?.get ? original.get.call(global) : original?.value;
    if (ours) Object.defineProperty(global, name, ours);
    return found ?? runtime.mainGlobal[name];
  };
}

/** Installs the two classes. A DOM's own, or a polyfill's, already know their page and are left as they are. */
export function installFetchClasses(patch: GlobalPatch, realm: Realm, host: Host): void {
  if (realm.dom?.hasFetch) return;
  const extended = <Class extends { prototype: object }>(
    name: ClassName,
    extend: (Base: Class) => Class,
  ) => {
    const original = lazyOriginal(realm, name);
    return () => {
      const Base = original() as Class;
      const runtimes = realm.isSandbox ? runtime.mainGlobal[name].prototype : Base.prototype;
      const isRuntimes = Base.prototype === runtimes || Object.prototype.isPrototypeOf.call(runtimes, Base.prototype);
      return isRuntimes ? extend(Base) : Base;
    };
  };
  patch.defineGetters(realm.global, {
    Request: extended("Request", (Base: typeof Request) => requestClassOf(realm, host, Base)),
    Response: extended("Response", (Base: typeof Response) => responseClassOf(realm, Base)),
  });
}
