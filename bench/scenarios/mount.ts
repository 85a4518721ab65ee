// The mount, beside bindfs. Cold is after mounting again.
import { join } from "node:path";
import { MiB, overFloor, rowLimit, type Scenario, steps, timeAgainst } from "../scenario.ts";
import { bindfs, emptyDaemon, mount, output, unmounted } from "../sides.ts";
import { content, pieces } from "../workloads/content.js";

const sides = [mount, emptyDaemon, bindfs, unmounted];
const targetsFor = (row: string) => [timeAgainst(bindfs, row, 2), overFloor(emptyDaemon, row)];
const common = (fixtures: string) => ({ workload: "shell", api: "opfs", options: { fixtures } }) as const;

function tree(count: number): Scenario {
  return {
    name: "mount-tree",
    title: `tar and git on ${count} files of up to 8 KiB`,
    sides,
    async prepare(fixtures) {
      for (let i = 0; i < count; i++) {
        const directory = join(fixtures, "tree", `${Math.floor(i / 50)}`);
        await Deno.mkdir(directory, { recursive: true });
        await Deno.writeFile(join(directory, `${i}.bin`), content(i * 8192, 1 + i * 613 % 8192));
      }
      output(["tar", "-c", "-f", join(fixtures, "tree.tar"), "-C", fixtures, "tree"]);
    },
    round: (side, folder, fixtures) => steps(side, folder, common(fixtures), "untar", "status"),
    targets: ["untar", "git status, cached", "git status, cold"].flatMap(targetsFor),
  };
}

function bulk(size: number): Scenario {
  return {
    name: "mount-bulk",
    title: `a ${size / MiB} MiB file copied in and out`,
    sides,
    prepare: (fixtures) => Deno.writeFile(join(fixtures, "large.bin"), ReadableStream.from(pieces(size))),
    async round(side, folder, fixtures) {
      const first = await steps(side, folder, common(fixtures), "copyInAndOut");
      const second = await steps(side, folder, common(fixtures), "read");
      // A row in both is the daemon's peak memory.
      for (const [row, value] of Object.entries(second)) first[row] = Math.max(first[row] ?? 0, value);
      return first;
    },
    targets: [
      ...["write", "read, cached", "read, cold"].flatMap(targetsFor),
      rowLimit("daemon's peak memory [MiB]", 150),
    ],
  };
}

export function mountScenarios(quick: boolean): Scenario[] {
  return [tree(quick ? 300 : 3000), bulk((quick ? 32 : 256) * MiB)];
}
