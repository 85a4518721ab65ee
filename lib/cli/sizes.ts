// Sizes and counts, as people write them.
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

export function count(number: number, noun: string): string {
  return `${number} ${noun}${number === 1 ? "" : "s"}`;
}

/** What an import or an export has moved. */
export function describeTotals({ files, records, bytes }: { files: number; records?: number; bytes: number }): string {
  return `${count(files, "file")}${records ? ` and ${count(records, "record")}` : ""}, ${formatSize(bytes)}`;
}
