// The set that queues claims.
import assert from "node:assert/strict";
import fc from "fast-check";
import { LinkedSet } from "../../lib/base/mod.ts";

Deno.test("it keeps the order that a Set does, also when members leave during a visit", () => {
  fc.assert(fc.property(fc.array(fc.nat(9)), fc.array(fc.nat(9)), (toggled, leaving) => {
    const [ours, plain] = [new LinkedSet(), new Set()].map((set) => {
      for (const item of toggled) set[[...set].includes(item) ? "delete" : "add"](item);
      const visited = [];
      for (const item of set) set.delete(leaving[visited.push(item) - 1]);
      return { set, visited };
    });
    assert.deepEqual([ours.visited, [...ours.set]], [plain.visited, [...plain.set]]);
    assert.deepEqual([ours.set.first, ours.set.size], [[...plain.set][0], plain.set.size]);
  }));
});
