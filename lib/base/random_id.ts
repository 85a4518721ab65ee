// Ids that two connections never both choose.

import { native } from "./native.ts";

/** A positive integer that no other connection has. Test suites stub `Math.random` and the clock, so it uses neither. */
export function randomId(): number {
  const [high, low] = native.crypto.getRandomValues(new Uint32Array(2));
  return 1 + (high >>> 17) * 2 ** 32 + low;
}
