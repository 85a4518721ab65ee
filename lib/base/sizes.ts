// Sizes as people read them. The explorer's page bundles this file, so it imports nothing.

export const SIZE_PREFIXES = "KMGTP";

/** Such as "512 B" or "1.5 MiB". */
export function formatSize(bytes: number): string {
  const power = Math.min(SIZE_PREFIXES.length, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return power === 0 ? `${bytes} B` : `${(bytes / 1024 ** power).toFixed(1)} ${SIZE_PREFIXES[power - 1]}iB`;
}
