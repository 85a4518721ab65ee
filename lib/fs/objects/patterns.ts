// Glob patterns, read as Node reads them. The package loads this file when it is first called.
import { GLOBSTAR, Minimatch } from "npm:minimatch@11.0.30";

const SYNTAX = {
  nocomment: true,
  nonegate: true,
  optimizationLevel: 2,
  platform: "linux",
  windowsPathsNoEscape: true,
} as const;

/** What stands between two slashes: a name, a test of names, or null for any number of directories. */
export type Segment = string | { test(name: string): boolean } | null;

/** The alternatives that a pattern stands for. */
export function segmentsOf(pattern: string): Segment[][] {
  const { set } = new Minimatch(pattern, SYNTAX);
  return set.map((segments) => segments.map((segment) => (segment === GLOBSTAR ? null : segment)));
}

/** A test of paths. With `matchBase`, a pattern that has no slash is for the last name. */
export function matcherOf(pattern: string, matchBase = false): (path: string) => boolean {
  const matcher = new Minimatch(pattern, { ...SYNTAX, matchBase });
  return (path) => matcher.match(path);
}
