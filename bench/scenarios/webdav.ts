// The WebDAV server.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { openStore } from "../../mod.ts";
import { peakMemory } from "../../tests/support/peak_memory.js";
import { MiB, rowLimit, type Scenario } from "../scenario.ts";
import { originfs } from "../sides.ts";
import { checkEqual } from "../workloads/content.js";
import { time } from "../workloads/timing.js";

const PIECE = Buffer.alloc(MiB, "originfs");

async function upload(url: string, size: number): Promise<void> {
  const body = ReadableStream.from(Array.from({ length: size / MiB }, () => PIECE));
  checkEqual("The status", (await fetch(url, { method: "PUT", body })).status, 201);
}

async function download(url: string, size: number): Promise<void> {
  const twoPieces = Buffer.concat([PIECE, PIECE]);
  let matched = 0;
  for await (const chunk of (await fetch(url)).body!) {
    const start = matched % MiB;
    if (twoPieces.subarray(start, start + chunk.length).equals(chunk)) matched += chunk.length;
  }
  checkEqual("The number of right bytes", matched, size);
}

export function webDavScenario(quick: boolean): Scenario {
  const size = (quick ? 32 : 1024) * MiB;
  return {
    name: "webdav",
    title: `${size / MiB} MiB in and out through originfs webdav`,
    sides: [originfs],
    async round(_side, folder) {
      openStore(`${folder}/store.db`).close();
      const cli = fileURLToPath(new URL("../../cli.ts", import.meta.url));
      const args = ["run", "-A", cli, "webdav", "--origin", "https://example.com", `${folder}/store.db`];
      const server = spawn(Deno.execPath(), args, { stdio: ["ignore", "pipe", "inherit"] });
      try {
        const [address] = await once(createInterface({ input: server.stdout }), "line");
        const url = `${address}opfs/large`;
        const times = { in: await time(() => upload(url, size)), out: await time(() => download(url, size)) };
        return { ...times, "peak memory [MiB]": peakMemory(server.pid) };
      } finally {
        server.kill();
        await once(server, "close");
      }
    },
    targets: [rowLimit("peak memory [MiB]", 150)],
  };
}
