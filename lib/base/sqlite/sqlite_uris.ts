// Whether SQLite can be given a URI, which is the only way to say that it must not create a missing file.
import { runtime } from "../runtime.ts";

const DENO_PERMISSIONS = ["read", "write", "env", "net", "run", "ffi", "sys"] as const;

/** Deno takes a URI for a relative path, unless it has every permission. */
export function canOpenUris(): boolean {
  return DENO_PERMISSIONS.every((name) => runtime.may({ name }));
}
