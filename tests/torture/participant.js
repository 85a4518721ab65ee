// One of the processes or workers that share a store. It works until a file named "stop" appears, then reports.
import fs from "node:fs";
import { openStore } from "../../mod.ts";
import { seeded } from "./random.js";
import { stamp, stampsIn } from "./stamps.js";

const SHARED_BYTES = 200_000;

/** The two doors, with the same three abilities. Each may be refused by a lock. */
async function doorFor(role, folder) {
  if (role === "mount") {
    const at = (name) => `${folder}/mount/opfs/${name}`;
    return {
      increment() {
        using file = Deno.openSync(at("counter"), { read: true, write: true });
        const counter = new Uint32Array(1);
        const bytes = new Uint8Array(counter.buffer);
        file.readSync(bytes);
        counter[0]++;
        file.seekSync(0, Deno.SeekMode.Start);
        file.writeSync(bytes);
      },
      write: (name, bytes) => fs.writeFileSync(at(name), bytes),
      read: (name) => fs.readFileSync(at(name)),
    };
  }
  const root = await openStore(`${folder}/store.db`).origin("https://example.com").storage.getDirectory();
  const handle = (name) => root.getFileHandle(name, { create: true });
  return {
    async increment() {
      const access = await (await handle("counter")).createSyncAccessHandle();
      const counter = new Uint32Array(1);
      access.read(counter, { at: 0 });
      access.write(Uint32Array.of(counter[0] + 1), { at: 0 });
      access.close();
    },
    write: async (name, bytes) => new Blob([bytes]).stream().pipeTo(await (await handle(name)).createWritable()),
    read: async (name) => (await (await root.getFileHandle(name)).getFile()).bytes(),
  };
}

async function participate({ role, id, folder, seed }) {
  const random = seeded(seed + id);
  const door = await doorFor(role, folder);
  const report = { role, increments: 0, operations: 0, longestMs: 0, own: 0 };
  while (report.operations < 5 || !fs.existsSync(`${folder}/stop`)) {
    const start = performance.now();
    const choice = role === "reader" ? 3 : random(role === "mount" ? 2 : 4);
    if (choice === 0) {
      const refused = (error) => /resource busy|in use by/.test(error.message) || Promise.reject(error);
      await Promise.try(door.increment).then(() => report.increments++, refused);
    } else if (choice === 1) {
      const mine = report.own ? stampsIn(await door.read(`own ${id}`)) : [0];
      if (`${mine}` !== `${report.own}`) throw new Error(`${role} ${id} wrote ${report.own}, and read ${mine}`);
      await door.write(`own ${id}`, stamp(4 + 4 * random(100_000), ++report.own));
    } else if (choice === 2) await door.write("shared", stamp(SHARED_BYTES, random(2 ** 32)));
    else if (stampsIn(await door.read("shared")).length > 1) throw new Error(`${role} ${id} read a mixture`);
    report.longestMs = Math.max(report.longestMs, Math.round(performance.now() - start));
    report.operations++;
  }
  return report;
}

if ("WorkerGlobalScope" in globalThis) self.onmessage = async ({ data }) => self.postMessage(await participate(data));
else console.log(JSON.stringify(await participate(JSON.parse(Deno.args[0]))));
