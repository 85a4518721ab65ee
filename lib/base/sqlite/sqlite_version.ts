// Which versions of SQLite are safe for a store that several connections write.

/** For each line of releases that got the fix, its first version with it. */
const FIXED_FROM = [[3, 44, 6], [3, 50, 7], [3, 51, 3]];

/**
 * Whether a version has the "WAL-reset bug", by which a write that meets a checkpoint of another connection can be
 * lost from the file: https://sqlite.org/wal.html#walresetbug
 */
export function hasWalResetBug(version: string): boolean {
  const [major, minor, patch] = version.split(".").map(Number);
  const fix = FIXED_FROM.find((fixed) => fixed[0] === major && fixed[1] === minor);
  return fix ? patch < fix[2] : major === 3 && minor < 51;
}

/** What mends a missing or unsafe SQLite. An install does not build a package that is already there. */
export const SQLITE_ADVICE = "Use the latest release of Node 22 or later, or run: npm install better-sqlite3@12. " +
  "If that is installed already, run: npm rebuild better-sqlite3";
