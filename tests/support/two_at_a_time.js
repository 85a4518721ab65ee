// Steps that each keep a processor busy.

/** Runs `[name, work]` pairs two at a time, and reports each as a step of the test `t`, in their order. */
export async function stepsTwoAtATime(t, steps) {
  const outcomes = steps.map(() => Promise.withResolvers());
  const waiting = steps.entries();
  async function takeSteps() {
    for (const [index, [, work]] of waiting) {
      const [outcome] = await Promise.allSettled([Promise.try(work)]);
      outcomes[index].resolve(outcome);
    }
  }
  const lanes = [takeSteps(), takeSteps()];
  for (const [index, [name]] of steps.entries()) {
    await t.step(name, async () => {
      const outcome = await outcomes[index].promise;
      if (outcome.status === "rejected") throw outcome.reason;
    });
  }
  await Promise.all(lanes);
}
