// Preloaded into a program, this ends its output with a line that has its peak memory in MiB.
import { isMainThread } from "node:worker_threads";
import { peakMemory } from "../tests/support/peak_memory.js";

if (isMainThread) process.on("exit", () => console.log(peakMemory()));
