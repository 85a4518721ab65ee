// Leaves out the `._` files that macOS adds to archives and folders.
import { quote } from "../base/mod.ts";
import { peek } from "./chunks.ts";
import { type Item, notice, type Source } from "./item.ts";

const MAGIC = "00051607";

/** Leaves out the `._` files in which macOS keeps attributes. A file that only has such a name stays. */
export async function* withoutAppleDouble(items: Source["items"]): AsyncGenerator<Item, void> {
  for await (const item of items) {
    if (item.kind !== "file" || !item.path.at(-1)?.startsWith("._")) {
      yield item;
      continue;
    }
    const { head, all, close } = await peek(item.body(), 4);
    try {
      if (head.toString("hex") !== MAGIC) yield { ...item, body: () => all };
      else yield notice("ignored", `${quote(item.path.join("/"))} holds only the attributes that macOS adds to a file`);
    } finally {
      await close();
    }
  }
}
