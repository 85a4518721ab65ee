// Where the page is. That is kept in the address, so Back, Reload and a copied link all lead to the same place.
import type { ComponentType } from "preact";
import { Observable } from "./observable.ts";

/** A view, and its parameters. Each view adds those of its own. */
export interface Route {
  view: string;
  /** The origin's folder, as the mount names it. */
  origin?: string;
  /** A file system or a bucket, such as "opfs" or "buckets/inbox". */
  root?: string;
  /** The names that lead from the root to a folder. */
  path?: string[];
  /** The file of that folder that is open. */
  file?: string;
  sort?: string;
  descending?: boolean;
  database?: string;
  /** Of an object store, a cache or a checkpoint. */
  name?: string;
  /** The id of the row that is open. */
  open?: string;
  /** What is being searched for. */
  search?: string;
}

/** The components that fill the main area, by the names of their views. */
export type Views = Record<string, ComponentType<{ route: Route }>>;

function readAddress(): Route {
  try {
    return { view: "origins", ...JSON.parse(decodeURIComponent(location.hash.slice(1))) };
  } catch {
    return { view: "origins" };
  }
}

export const route = new Observable(readAddress());
addEventListener("hashchange", followAddress);

/** Stands in the way while something would be lost by going elsewhere. */
interface Guard {
  /** Whether nothing is lost by going to a place. */
  stays(target: Route): boolean;
  mayLeave(): Promise<boolean>;
}

let guard: Guard | undefined;

/** Returns the function that takes the guard away. */
export function guardRoute(added: Guard): () => void {
  guard = added;
  return () => guard = guard === added ? undefined : guard;
}

async function followAddress(): Promise<void> {
  const target = readAddress();
  if (!guard || guard.stays(target) || await guard.mayLeave()) route.value = readAddress();
  else history.pushState(null, "", hrefOf(route.value));
}

export function hrefOf<R extends Route>(target: R): string {
  return `#${encodeURIComponent(JSON.stringify(target))}`;
}

/** Goes to a place. With "replace", Back skips the place that it leaves. */
export function go<R extends Route>(target: R, how: "push" | "replace" = "push"): void {
  if (hrefOf(target) === location.hash) return;
  history[`${how}State`](null, "", hrefOf(target));
  followAddress();
}
