// What the two recorders share.
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { createServer } from "node:http";

/** Some answers contain the origin, so every case is recorded and replayed at this one. */
export const ORIGIN = "http://localhost:8123";

/** Serves `ORIGIN` on the loopback address, for `using`. */
export async function serveOrigin(listener) {
  const server = createServer(listener);
  await once(server.listen(new URL(ORIGIN).port, "127.0.0.1"), "listening");
  return {
    [Symbol.dispose]() {
      server.close();
      server.closeAllConnections();
    },
  };
}

/** Writes the answers beside their file of cases. `deno fmt` then lays them out. */
export function writeAnswers(casesPath, answers) {
  const lines = Object.entries(answers).map(([name, answer]) => `${JSON.stringify(name)}: ${JSON.stringify(answer)}`);
  writeFileSync(casesPath.replace(/\.js$/, ".json"), `{\n${lines.join(",\n")}\n}\n`);
}
