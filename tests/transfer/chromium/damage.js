// Random damage to bytes.
import fc from "fast-check";

const place = fc.noBias(fc.nat());
const fill = fc.oneof(fc.constantFrom(0, 0x7f, 0x80, 0xff), fc.nat(255));

/** Which of several files or samples, some runs of one byte to write over it, and perhaps where to cut it off. */
export const damage = fc.record({
  file: place,
  changes: fc.array(fc.tuple(place, fill, fc.constantFrom(1, 1, 4, 9)), { minLength: 1, maxLength: 3 }),
  cut: fc.oneof({ arbitrary: fc.constant(null), weight: 5 }, place),
  isHidden: fc.boolean(),
});

/** A damaged copy. `hide` mends its checksums, so that the damage reaches what reads the fields. */
export function spoiled(original, { changes, cut, isHidden }, hide) {
  const bytes = Buffer.from(original);
  // Most of a SQLite file is unused, and zero.
  const places = [...bytes.keys()].filter((at) => bytes.length < 4096 || bytes[at] !== 0);
  for (const [place, fill, length] of changes) {
    const at = places[place % places.length];
    bytes.fill(fill, at, Math.min(bytes.length, at + length));
  }
  if (isHidden) hide?.(bytes);
  return cut === null ? bytes : bytes.subarray(0, cut % bytes.length);
}
