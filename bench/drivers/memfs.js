import { memfs } from "memfs";
import { throughPromises } from "./promises.js";

/** Files in memfs. */
export function open() {
  return throughPromises(memfs().fs);
}
