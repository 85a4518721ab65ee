// The set-up file of the Jest preset.

import { ambientRealm, endTestFile, setProject } from "../realm/mod.ts";
import { HANDOVER, type Handover } from "./handover.ts";

const installed = ambientRealm();
// It is missing if the project has a `runtime` of its own. Workers are then loaded from the disk.
const handover: Handover | undefined = Reflect.get(globalThis, Symbol.for(HANDOVER));
if (handover) {
  setProject(installed, handover.project);
  handover.onTeardown = endTestFile;
}
