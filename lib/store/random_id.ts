// Ids that two connections never both choose.
//
// Test suites stub `Math.random` and the clock, and the runtimes are slow to load their `crypto`. SQLite is loaded
// already, and the system seeds its generator.

import { runtime } from "../base/mod.ts";

const IDS_AT_ONCE = 256;
const DRAW = `WITH RECURSIVE n(n) AS (VALUES (1) UNION ALL SELECT n + 1 FROM n WHERE n < ${IDS_AT_ONCE})
  SELECT 1 + abs(random() % ${2 ** 47}) AS id FROM n`;

let drawn: { id: number }[] = [];

function draw(): { id: number }[] {
  const connection = runtime.connect(":memory:");
  try {
    return connection.prepare(DRAW).all() as { id: number }[];
  } finally {
    connection.close();
  }
}

/** A positive integer that no other connection has. */
export function randomId(): number {
  if (drawn.length === 0) drawn = draw();
  return drawn.pop()!.id;
}
