// Questions that have to be answered before anything else is done.
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { refresh } from "../app/live.ts";
import { Observable, useValue } from "../app/observable.ts";

export interface Question {
  text: string;
  /** The buttons beside Cancel. Enter in the field presses the first. */
  choices: string[];
  /** Whether the first choice cannot be undone. */
  isDangerous?: boolean;
  field?: { label: string; value: string };
  /** Acts on the answer. If that fails, the dialog stays, with the reason and with what was typed. */
  run?(entered: string, choice: string): Promise<unknown>;
}

type Asked = Question & { id: number; answer(choice: string | undefined): void };

const waiting = new Observable<Asked[]>([]);
let lastId = 0;

/** Resolves to the choice, or to undefined for Cancel. */
export function askUser(question: Question): Promise<string | undefined> {
  return new Promise((resolve) => {
    const id = ++lastId;
    const answer = (choice: string | undefined) => {
      waiting.value = waiting.value.filter((other) => other.id !== id);
      resolve(choice);
    };
    waiting.value = [...waiting.value, { ...question, id, answer }];
  });
}

/** Asks before something is deleted for good, and deletes it. Returns whether it has. */
export async function confirmDeletion(what: string, run: () => Promise<unknown>): Promise<boolean> {
  const text = `Delete ${what}? This cannot be undone.`;
  return await askUser({ text, choices: ["Delete"], isDangerous: true, run }) !== undefined;
}

function Dialog({ text, choices, isDangerous, field, run, answer }: Asked) {
  const dialog = useRef<HTMLDialogElement>(null);
  const input = useRef<HTMLInputElement>(null);
  const [problem, setProblem] = useState<string>();
  const isBusy = useRef(false);

  useLayoutEffect(() => {
    dialog.current!.showModal();
    input.current?.select();
  }, []);

  async function submit(event: SubmitEvent) {
    event.preventDefault();
    if (isBusy.current) return;
    const choice = (event.submitter as HTMLButtonElement | null)?.value ?? choices[0];
    isBusy.current = true;
    try {
      await run?.(input.current?.value ?? "", choice);
      dialog.current!.close(choice);
    } catch (error) {
      setProblem((error as Error).message);
      input.current?.focus();
    }
    isBusy.current = false;
    if (run) refresh();
  }

  const firstClass = isDangerous ? "danger" : "primary";
  return (
    <dialog ref={dialog} aria-label={text} onClose={() => answer(dialog.current!.returnValue || undefined)}>
      <form onSubmit={submit}>
        <p>{text}</p>
        {field && <input ref={input} aria-label={field.label} defaultValue={field.value} required />}
        <div role="alert">{problem && <p class="problem">{problem}</p>}</div>
        <div class="tools">
          <button type="button" onClick={() => dialog.current!.close()}>Cancel</button>
          {choices.map((choice, i) => (
            <button type="submit" key={choice} value={choice} class={i === 0 ? firstClass : ""}>{choice}</button>
          ))}
        </div>
      </form>
    </dialog>
  );
}

export function Dialogs() {
  const [first] = useValue(waiting);
  return first ? <Dialog key={first.id} {...first} /> : null;
}
