// Leaves out the `._` files that macOS adds to archives and folders.
import { quote } from "../base/mod.ts";
import { isLinkMode, type Path } from "../files/mod.ts";
import { peek } from "./chunks.ts";
import { type Item, notice, type Source } from "./item.ts";

const MAGIC = "00051607";

/** Leaves out the `._` files in which macOS keeps attributes. A file that only has such a name stays. */
export async function* withoutAppleDouble(items: Source["items"]): AsyncGenerator<Item, void> {
  const leftOut = new Set<string>();
  const leaveOut = (path: Path) => {
    leftOut.add(path.join("/"));
    return notice("ignored", `${quote(path.join("/"))} holds only the attributes that macOS adds to a file`);
  };
  for await (const item of items) {
    const hasBytes = item.kind === "copy" || (item.kind === "file" && !isLinkMode(item.mode ?? 0));
    if (!hasBytes || !item.path.at(-1)?.startsWith("._")) {
      yield item;
      continue;
    }
    if (item.kind === "copy") {
      yield leftOut.has(item.original.path.join("/")) ? leaveOut(item.path) : item;
      continue;
    }
    const { head, all, close } = await peek(item.body(), 4);
    try {
      if (head.toString("hex") !== MAGIC) yield { ...item, body: () => all };
      else yield leaveOut(item.path);
    } finally {
      await close();
    }
  }
}
