// The one use of enhanced-resolve. The npm package loads this file at its first call, which many threads never make.

import fs from "node:fs";
import enhancedResolve, { type ResolveOptions, type Resolver } from "npm:enhanced-resolve@5.27.3";

export type { Resolver };

/** The rules by which a resolver chooses. */
export type Rules = Omit<ResolveOptions, "fileSystem">;

/** A resolver that reads the disk, and has answered by the time that its `resolve` returns. */
export function createResolver(rules: Rules): Resolver {
  return enhancedResolve.ResolverFactory.createResolver({
    ...rules,
    fileSystem: fs as never,
    useSyncFileSystemCalls: true,
  });
}
