// Sizes, counts, times and permissions, as people write them.
import { formatSize, quote, SIZE_PREFIXES } from "../base/mod.ts";
import { UsageError } from "./command.ts";

/** Bytes, with an optional unit: K and KiB are 1,024 bytes, and KB is 1,000. */
export function parseSize(text: string): number {
  const [, number, prefix = "", unit = ""] =
    /^(\d+(?:\.\d+)?) ?([KMGTP])?((?<=[KMGTP])IB|B)?$/.exec(text.toUpperCase()) ?? [];
  const bytes = Number(number) * (unit === "B" ? 1000 : 1024) ** (prefix ? SIZE_PREFIXES.indexOf(prefix) + 1 : 0);
  if (bytes <= Number.MAX_SAFE_INTEGER && (prefix || Number.isInteger(bytes))) return Math.floor(bytes);
  throw new UsageError(`${quote(text)} is not a size. Write it as 1000000, 500MB or 2GiB.`);
}

export function count(number: number, noun: string, plural = `${noun}s`): string {
  return `${number} ${number === 1 ? noun : plural}`;
}

/** In UTC, to the second. */
export function timeText(milliseconds: number): string {
  return new Date(milliseconds).toJSON()?.replace(/\.\d+/, "");
}

/** Permissions as `chmod` takes them, such as 755. */
export function octal(permissions: number): string {
  return permissions.toString(8).padStart(3, "0");
}

/** What an import or an export has moved. */
export function describeTotals({ files, records, bytes }: { files: number; records?: number; bytes: number }): string {
  return `${count(files, "file")}${records ? ` and ${count(records, "record")}` : ""}, ${formatSize(bytes)}`;
}
