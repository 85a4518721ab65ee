// How Jest's runtime reaches the set-up file.

import type { Project } from "../realm/host/mod.ts";

/** The name of the symbol under which the runtime leaves a `Handover` on a test's global object. */
export const HANDOVER = "originfs.jest";

/** What Jest's runtime, which is outside the sandbox, has for the set-up file inside it. */
export interface Handover {
  readonly project: Project;
  onTeardown?: () => void;
}
