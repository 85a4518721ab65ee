// The two panels of the main area: a view, and the details of what is open in it.
import type { ComponentChildren } from "preact";
import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";

interface PanelProps {
  title: ComponentChildren;
  /** Buttons and fields, beside the title. */
  tools?: ComponentChildren;
  children?: ComponentChildren;
}

export function View({ title, tools, children }: PanelProps) {
  return (
    <div class="view">
      <header>
        <h1>{title}</h1>
        <div class="tools">{tools}</div>
      </header>
      {children}
    </div>
  );
}

/** Give it a `key` that names its subject, so that another one starts at the top. Escape closes it. */
export function Details({ title, tools, children, onClose }: PanelProps & { onClose(): void }) {
  function close() {
    onClose();
    document.querySelector<HTMLElement>("[role=grid]")?.focus();
  }
  useEffect(() => {
    const onKey = ({ key, target }: KeyboardEvent) => {
      const isForOther = (target as Element).closest("dialog, input, textarea");
      if (key === "Escape" && !isForOther) close();
    };
    addEventListener("keydown", onKey);
    return () => removeEventListener("keydown", onKey);
  });
  return (
    <section class="details" aria-label="Details">
      <header>
        <h2>{title}</h2>
        <div class="tools">
          {tools}
          <button type="button" onClick={close}>Close</button>
        </div>
      </header>
      {children}
    </section>
  );
}

/** Stands in the place of what cannot be shown. */
export function Problem({ error }: { error: Error }) {
  return <p class="empty" role="alert">{error.message}</p>;
}

const TYPING_PAUSE_MS = 50;

/** Calls `onSearch` when the typing pauses, with undefined for no text. */
export function SearchField(props: { label: string; value: string | undefined; onSearch(text?: string): void }) {
  const { label, value = "", onSearch } = props;
  const [typed, setTyped] = useState(value);
  const timer = useRef<number>(undefined);
  useLayoutEffect(() => {
    if (timer.current === undefined) setTyped(value);
  }, [value]);
  useLayoutEffect(() => () => clearTimeout(timer.current), []);

  function type(text: string) {
    setTyped(text);
    clearTimeout(timer.current);
    timer.current = setTimeout(() => {
      timer.current = undefined;
      onSearch(text || undefined);
    }, TYPING_PAUSE_MS);
  }
  return (
    <input
      type="search"
      aria-label={label}
      placeholder={label}
      value={typed}
      onInput={({ currentTarget }) => type(currentTarget.value)}
    />
  );
}
