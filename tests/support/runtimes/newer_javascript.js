// What the tests use of JavaScript that Node 20 lacks. The library itself needs none of it.

Array.fromAsync ??= async (iterable, map = (item) => item) => {
  const items = [];
  for await (const item of iterable) items.push(await map(item));
  return items;
};
