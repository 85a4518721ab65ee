// `structuredClone`, with handles and a DOM's Blobs, which the runtime's own would lose.

import { becomeHandle, handles } from "../api/opfs/mod.ts";
import { copyValue } from "../web/clone/mod.ts";
import { requireArguments, toDictionary } from "../web/mod.ts";

function copyHandle(handle: object): object {
  return becomeHandle({}, handles.of(handle));
}

/** https://html.spec.whatwg.org/multipage/structured-data.html#dom-structuredclone */
export function structuredClone(value: unknown, options?: { transfer?: Iterable<object> }): unknown {
  requireArguments("structuredClone", arguments.length, 1);
  const { transfer = [] } = toDictionary(options, "The options");
  return copyValue(value, [...transfer], copyHandle);
}
