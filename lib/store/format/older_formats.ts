// Stores of older formats, as a connection that only reads them sees them.
import { FORMAT_1, FORMAT_1_AS_2 } from "./format_1.ts";
import { FORMAT_2_TABLES } from "./format_2.ts";
import { format2As3 } from "./format_3.ts";
import { NEW_STORE } from "./schema.ts";

/** The statements that define the tables of a format. */
export function definitionsOf(format: number): string {
  if (format === 1) return FORMAT_1;
  return format === 2 ? Object.values(FORMAT_2_TABLES).join(";") : NEW_STORE;
}

/** The statements that make a store look like one of the newest format. Undefined for a format that has none. */
export function viewsOf(format: number): string | undefined {
  if (format > 2) return undefined;
  const asFormat2: Record<string, string> = format === 1 ? FORMAT_1_AS_2 : {};
  const table = (name: string) => name in asFormat2 ? `(${asFormat2[name]})` : `main.${name}`;
  const views = Object.entries({ ...asFormat2, ...format2As3(table) });
  return views.map(([name, query]) => `CREATE TEMP VIEW ${name} AS ${query}`).join(";");
}
