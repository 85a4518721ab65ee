// Ordinary programs at work in a directory. `fixtures` is outside it.
import { execFileSync } from "node:child_process";
import { checkEqual } from "./content.js";
import { time } from "./timing.js";

const GIT = "git -c safe.directory='*' -c gc.auto=0 -c user.name=bench -c user.email=bench@example.com";

function shell(directory, { fixtures }) {
  const env = { ...process.env, DIR: directory, FIXTURES: fixtures, GIT_CONFIG_GLOBAL: "/dev/null" };
  return (script) =>
    execFileSync("sh", ["-ec", script], { env, encoding: "utf8", timeout: 90_000, killSignal: "SIGKILL" });
}

const timeStatus = (sh) =>
  time(() => checkEqual("git's status", sh(`${GIT} -C "$DIR/tree" status --porcelain`), "?? untracked\n"));
const timeRead = (sh) => time(() => sh(`dd if="$DIR/large.bin" of=/dev/null bs=1048576 status=none`));

export async function untar(directory, options) {
  const sh = shell(directory, options);
  const untar = await time(() => sh(`tar -x --no-same-owner -f "$FIXTURES/tree.tar" -C "$DIR"`));
  sh(`diff -r "$FIXTURES/tree" "$DIR/tree"
    cd "$DIR/tree"; ${GIT} init -q -b main; ${GIT} add .; ${GIT} commit -qm tree; touch untracked`);
  await timeStatus(sh);
  return { untar, "git status, cached": await timeStatus(sh) };
}

export async function status(directory, options) {
  return { "git status, cold": await timeStatus(shell(directory, options)) };
}

export async function copyInAndOut(directory, options) {
  const sh = shell(directory, options);
  const times = {
    write: await time(() => sh(`dd if="$FIXTURES/large.bin" of="$DIR/large.bin" bs=1048576 status=none`)),
    "read, cached": await timeRead(sh),
  };
  sh(`cmp "$FIXTURES/large.bin" "$DIR/large.bin"`);
  return times;
}

export async function read(directory, options) {
  const sh = shell(directory, options);
  const cold = await timeRead(sh);
  sh(`cmp "$FIXTURES/large.bin" "$DIR/large.bin"`);
  return { "read, cold": cold };
}
