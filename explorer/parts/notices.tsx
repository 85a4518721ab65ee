// Messages in the corner of the page.
import type { ComponentChildren } from "preact";
import { refresh } from "../app/live.ts";
import { Observable, useValue } from "../app/observable.ts";

interface Notice {
  id: number;
  content: ComponentChildren;
  kind: "refusal" | "news";
  cancel?(): void;
}

const notices = new Observable<Notice[]>([]);
let lastId = 0;

function dismiss(id: number): void {
  notices.value = notices.value.filter((notice) => notice.id !== id);
}

/** Shows a message until it is dismissed. Returns the function that does so. With `cancel`, its button calls that. */
export function notify(content: ComponentChildren, kind: Notice["kind"] = "refusal", cancel?: () => void): () => void {
  const id = ++lastId;
  notices.value = [...notices.value, { id, content, kind, cancel }];
  return () => dismiss(id);
}

/** Makes a change, and shows its refusal. `what` follows "Could not". Returns whether it worked. */
export async function attempt(what: string, change: () => Promise<unknown>): Promise<boolean> {
  try {
    await change();
    return true;
  } catch (error) {
    notify(`Could not ${what}. ${(error as Error).message}`);
    return false;
  } finally {
    refresh();
  }
}

export function Notices() {
  return (
    <div id="notices" role="status">
      {useValue(notices).map(({ id, content, kind, cancel }) => (
        <div key={id} class={kind}>
          <span>{content}</span>
          <button type="button" onClick={cancel ?? (() => dismiss(id))}>{cancel ? "Cancel" : "Dismiss"}</button>
        </div>
      ))}
    </div>
  );
}
