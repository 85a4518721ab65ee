// Keeping typed text from being lost.
import { useLayoutEffect } from "preact/hooks";
import { warnBeforeUnload } from "../app/leaving.ts";
import { guardRoute, type Route } from "../app/route.ts";
import { askUser } from "./dialog.tsx";

/** Asks whether to give up the changes to something. */
export async function mayDiscard(what: string): Promise<boolean> {
  const text = `Discard your changes to ${what}?`;
  return await askUser({ text, choices: ["Discard"], isDangerous: true }) !== undefined;
}

/** While there are unsaved changes, asks before the page is left, and before it goes where `stays` is false. */
export function useUnsaved(isUnsaved: boolean, what: string, stays: (target: Route) => boolean): void {
  useLayoutEffect(() => isUnsaved ? warnBeforeUnload() : undefined, [isUnsaved]);
  useLayoutEffect(() => isUnsaved ? guardRoute({ stays, mayLeave: () => mayDiscard(what) }) : undefined);
}
