// A click is lost if its target moves between the press and the release, so changes wait for the release.

/** A press that lasts longer is no click. */
const LONGEST_CLICK_MS = 1000;

let ended: Promise<void> = Promise.resolve();

function holdChanges({ target }: PointerEvent): void {
  if (!(target instanceof Element) || !target.closest("a, button, [role=row], [role=treeitem]")) return;
  ended = new Promise((resolve) => {
    setTimeout(resolve, LONGEST_CLICK_MS);
    // The click comes just after the release.
    addEventListener("pointerup", () => setTimeout(resolve), { once: true });
  });
}

addEventListener("pointerdown", holdChanges, { capture: true });

export function clickHasEnded(): Promise<void> {
  return ended;
}
