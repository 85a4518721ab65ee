// A clone that stays in this thread.

import { deserialize } from "../../values/mod.ts";
import { hostTypeOf, serialize } from "./host_types.ts";
import { cloneByRuntime, factsOf, makeBlob, naturalize } from "./hosts.ts";

/** `structuredClone`: https://html.spec.whatwg.org/multipage/structured-data.html#structured-cloning */
export function copyValue(
  value: unknown,
  transfer: readonly object[],
  copyHandle: (handle: object) => object,
): unknown {
  const { bytes, hosts, texts } = serialize(value, "message", { isPassedOn: (object) => transfer.includes(object) });
  if (hosts.length === 0 && transfer.length === 0) return deserialize(bytes, hosts, texts);

  const ownCopies = hosts.map((host) => {
    const type = ArrayBuffer.isView(host) ? "runtime" : hostTypeOf(host);
    if (type === "Blob") return makeBlob(host as Blob, factsOf(host as Blob));
    return type === "handle" ? copyHandle(host) : undefined;
  });
  // The rest are cloned together, so that two views of one buffer still share it.
  const others = cloneByRuntime(hosts.map((host, index) => (ownCopies[index] ? undefined : host)), transfer);
  return deserialize(bytes, ownCopies.map((copy, index) => copy ?? naturalize(others[index]!)), texts);
}
