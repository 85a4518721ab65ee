// Messages that carry handles.
//
// An envelope says which place each handle names, and whose it was. The receiver makes handles of its own origin and
// no other, so forging one gains nothing that `navigator.storage` would not give.

import { becomeHandle, type HandlePlace, isHandle, placeOfHandle, stateOfPlace } from "../api/opfs/mod.ts";
import { native } from "../base/mod.ts";
import { keyText, type Shelf } from "../buckets/mod.ts";
import { type BlobFacts, factsOfBlob, findFragile, mendBlob } from "../site/mod.ts";

const MARK = "originfs envelope";

interface Envelope {
  readonly [MARK]: string;
  readonly value: unknown;
  readonly objects: readonly object[];
  /** For each object. A handle that is not the sender's own has no place. */
  readonly facts: readonly ({ place: HandlePlace | undefined } | { blob: BlobFacts })[];
}

/** Tells one origin of one store from all others. */
export function identityOf({ volume, key }: Shelf): string {
  return JSON.stringify([volume.path ?? volume.id, keyText(key)]);
}

let isPosting = false;

/** Posts a value with `post`, which may go through a MessagePort that would put it in a second envelope. */
export function postInEnvelope<T>(value: unknown, shelf: Shelf, post: (data: unknown) => T): T {
  if (isPosting) return post(value);
  const data = toEnvelope(value, shelf);
  isPosting = true;
  try {
    return post(data);
  } finally {
    isPosting = false;
  }
}

/** What to post for a value: mostly the value itself. */
function toEnvelope(value: unknown, shelf: Shelf): unknown {
  const objects = findFragile(value);
  if (objects.length === 0) return value;
  const facts = objects.map((
    object,
  ) => (isHandle(object) ? { place: placeOfHandle(object, shelf) } : { blob: factsOfBlob(object as Blob) }));
  return { [MARK]: identityOf(shelf), value, objects, facts } satisfies Envelope;
}

/** The value of a message. Undefined if it has a handle that may not be received here. */
export function openEnvelope(data: unknown, shelf: Shelf): { value: unknown } | undefined {
  if (typeof data !== "object" || data === null || !Object.hasOwn(data, MARK)) return { value: data };
  const { [MARK]: sender, value, objects, facts } = data as Envelope;
  try {
    for (const [index, fact] of facts.entries()) {
      const state = "place" in fact && sender === identityOf(shelf) && stateOfPlace(fact.place, shelf);
      if (state) becomeHandle(objects[index], state);
      else if ("blob" in fact) mendBlob(objects[index], fact.blob);
      else return undefined;
    }
    return { value };
  } catch {
    // It only looks like an envelope.
    return undefined;
  }
}

/** The event for a message that has arrived. */
export function messageEvent(data: unknown, shelf: Shelf, ports: readonly MessagePort[] = [], origin = ""): Event {
  const opened = openEnvelope(data, shelf);
  const event = new native.MessageEvent(opened ? "message" : "messageerror", { origin });
  // A DOM's MessageEvent would refuse the runtime's ports, and turn undefined into null.
  return Object.defineProperties(event, { data: { value: opened ? opened.value : null }, ports: { value: ports } });
}

/** The second argument of `postMessage`, in either of its forms. */
export function toTransferList(options: unknown): Transferable[] {
  if (options === undefined || options === null) return [];
  const isList = typeof options === "object" && Symbol.iterator in options;
  return [...isList ? options as Transferable[] : (options as StructuredSerializeOptions).transfer ?? []];
}
