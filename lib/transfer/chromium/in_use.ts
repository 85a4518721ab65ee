// Whether a browser is running on a profile. What it has yet to write would be missing, and the rest of no one moment.
import { readFileSync, readlinkSync, realpathSync, statSync } from "node:fs";
import { hostname } from "node:os";
import { dirname, join } from "node:path";
import { errorCode, Fault, quote } from "../../base/mod.ts";

/** Files that a browser holds a lock on from its first use of them to its end. */
const LOCKED_FILES = [
  "Local Storage/leveldb/LOCK",
  "LocalStorage",
  "Service Worker/Database/LOCK",
  "Session Storage/LOCK",
  "File System/Origins/LOCK",
  "WebStorage/QuotaManager",
];

/** What `look` gives, or undefined where the file is missing, or the system does not tell. */
function ifPossible<T>(look: () => T): T | undefined {
  try {
    return look();
  } catch {
    return undefined;
  }
}

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return errorCode(error) === "EPERM";
  }
}

/** Chromium keeps a link to "HOST-PID" in its user data folder. One that a crash has left names no live process. */
function singletonHolder(link: string): number | undefined {
  const [, host, pid] = /^(.*)-([1-9]\d*)$/.exec(ifPossible(() => readlinkSync(link)) ?? "") ?? [];
  return pid && host === ifPossible(hostname) && isAlive(Number(pid)) ? Number(pid) : undefined;
}

/** A file as Linux's list of locks has it: the device's two numbers in hexadecimal, and the inode. */
function nameInLockList(path: string): string {
  const { dev, ino } = statSync(path, { bigint: true });
  const major = (dev >> 8n) & 0xfffn;
  const minor = (dev & 0xffn) | ((dev >> 12n) & 0xffffff00n);
  const hex = (number: bigint) => number.toString(16).padStart(2, "0");
  return ` ${hex(major)}:${hex(minor)}:${ino} `;
}

/** Windows refuses to read a file that is locked. */
function refusesReading(path: string): boolean {
  try {
    readFileSync(path);
    return false;
  } catch (error) {
    return errorCode(error) === "EBUSY";
  }
}

/** The first of some files that another process has locked. No lock is taken to find that out. */
function firstLocked(paths: string[]): string | undefined {
  if (process.platform === "win32") return paths.filter((path) => path.endsWith("LOCK")).find(refusesReading);
  const locks = ifPossible(() => readFileSync("/proc/locks", "utf8"));
  return paths.find((path) => ifPossible(() => locks?.includes(nameInLockList(path))));
}

/** @throws {Fault} If a browser has the profile open. An Electron app may have no singleton, but it has locks. */
export function assertNotInUse(top: string): void {
  const inUse = (why: string) => new Fault("bad-input", `The profile ${quote(top)} is in use${why}`);
  const real = realpathSync(top);
  for (const link of [real, dirname(real)].map((folder) => join(folder, "SingletonLock"))) {
    const pid = singletonHolder(link);
    if (pid) throw inUse(` by process ${pid}. Close the browser first, or if this is a copy, delete ${quote(link)}`);
  }
  const locked = firstLocked(LOCKED_FILES.map((name) => join(top, name)));
  if (locked) throw inUse(`: ${quote(locked)} is locked. Close the browser or the app first`);
}
