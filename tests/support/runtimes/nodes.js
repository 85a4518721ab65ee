// The Nodes that the tests run on. ORIGINFS_NODES lists their programs, separated as in PATH, from the oldest.
import { delimiter } from "node:path";
import { output } from "../processes.js";

/** Each Node as `{ program, major, name }`. */
export function listNodes() {
  return (process.env.ORIGINFS_NODES ?? "").split(delimiter).filter(Boolean).map((program) => {
    const major = parseInt(output(program, ["--version"]).slice(1));
    return { program, major, name: `Node ${major}` };
  });
}
