import fc from "fast-check";

/** Asserts a property over seeded random inputs. The variables SEED and RUNS (a factor) widen the search. */
export function holds(runs, arbitrary, assertion) {
  const options = {
    seed: Number(process.env.SEED ?? 1),
    numRuns: runs * Number(process.env.RUNS ?? 1),
    includeErrorInReport: true,
  };
  return fc.assert(fc.asyncProperty(arbitrary, async (input) => void await assertion(input)), options);
}
