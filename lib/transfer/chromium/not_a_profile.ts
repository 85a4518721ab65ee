// An error that the command needs without loading the readers of profiles.
import { Fault, quote } from "../../base/mod.ts";

/** A folder has none of the `expected` folders of storage. The command then has advice for a plain folder. */
export class NotAProfile extends Fault {
  constructor(folder: string, expected: readonly string[]) {
    super("bad-input", `${quote(folder)} is not a Chromium profile: it has none of ${expected.map(quote).join(", ")}`);
  }
}
