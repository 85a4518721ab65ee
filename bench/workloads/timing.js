/** The milliseconds that `work` takes. */
export async function time(work) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2;
}

/** The median time of `work(0)` to `work(count - 1)`, for work too short to time once. */
export async function typicalTime(count, work) {
  const times = [];
  for (let i = 0; i < count; i++) times.push(await time(() => work(i)));
  return median(times);
}
