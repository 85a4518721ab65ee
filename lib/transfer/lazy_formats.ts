// The formats that bring in libraries, which only those who use them should have to load.
import type { Exported } from "./exporter.ts";

export const loadTar = (): Promise<typeof import("./tar/tar.ts")> => import("./tar/tar.ts");
export const loadProfile = (): Promise<typeof import("./chromium/profile.ts")> => import("./chromium/profile.ts");

/** The bytes of a tar or a tar.gz of the entries. */
export async function* packTar(entries: AsyncIterable<Exported>, isGzipped: boolean): AsyncGenerator<Uint8Array, void> {
  const tar = (await loadTar()).writeTar(entries);
  yield* isGzipped ? (await import("./tar/gzip.ts")).gzip(tar) : tar;
}
