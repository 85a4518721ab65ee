// How the server names files and folders.
import type { Route } from "../app/route.ts";

/** The names that lead from the top of the store to the folder on show, and on along a path such as "a/b". */
export function namesOf({ origin = "", root = "", path = [] }: Route, below?: string): string[] {
  return [origin, ...root.split("/"), ...path, ...below?.split("/") ?? []];
}

export const encodePath = (names: string[]): string =>
  names.map((name) => encodeURIComponent(name.toWellFormed())).join("/");

export const fileUrl = (names: string[]): string => `files/${encodePath(names)}`;

export const archiveUrl = (names: string[]): string => `archive/${encodePath(names)}`;
