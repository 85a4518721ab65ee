// The `cat` command.
import { type Place, readStored } from "../files/mod.ts";
import { parsePathAddress, PARTITION, placeOf, urlOf } from "./address.ts";
import type { Command } from "./command.ts";
import { print, printWithBytes } from "./output.ts";
import { withStore } from "./store_file.ts";

export async function printFile({ files, path }: Place): Promise<void> {
  for (const chunk of readStored(files.volume, files.find(path, "file"))) await print(chunk);
}

async function printFilesAsJson(places: Place[]): Promise<void> {
  const found = places.map((place) => ({ place, file: place.files.find(place.path, "file") }));
  await print("[\n");
  for (const [i, { place, file }] of found.entries()) {
    const ending = i < found.length - 1 ? "," : "";
    await printWithBytes({ url: urlOf(place), size: file.size }, readStored(place.files.volume, file), ending);
  }
  await print("]\n");
}

export const catCommand: Command = {
  name: "cat",
  operands: "STORE URL...",
  summary: "Write files to standard output",
  options: PARTITION,
  examples: ["cat app.db filesystem:https://example.com/opfs/notes.txt"],
  run([store, ...urls], flags) {
    const addresses = urls.map((url) => parsePathAddress(url, flags));
    return withStore(store, "read", async (volume) => {
      if (flags.has("json")) return await printFilesAsJson(addresses.map((address) => placeOf(volume, address)));
      for (const address of addresses) await printFile(placeOf(volume, address));
    });
  },
};
