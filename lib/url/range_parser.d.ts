/** The ranges of a Range header, with inclusive ends; -1 if none can be satisfied, -2 if it is malformed. */
export default function parseRange(
  size: number,
  header: string,
  options: { combine: boolean },
): { start: number; end: number }[] | -1 | -2;
