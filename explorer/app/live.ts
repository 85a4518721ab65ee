// Following the store: whatever is on show is asked for again when it may have changed.
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { State } from "../../lib/explore/answers.ts";
import { Observable, useValue } from "./observable.ts";
import { clickHasEnded } from "./pointer.ts";
import { apiUrl, ask, type Parameters, ServerError } from "./server.ts";

const POLL_MS = 500;
const TIMEOUT_MS = 4000;
const RESTARTED = "The server has been restarted, and has a new address. Open the one that it has printed.";

export const storeState = new Observable<Omit<State, "version"> | undefined>(undefined);

/** Why the page is not live, for as long as it is not. */
export const outage = new Observable<string | undefined>(undefined);

/** Rises when all that is on show has to be asked for again. */
const generation = new Observable(0);

export const isReadOnly = (): boolean => storeState.value?.readOnly ?? true;

export function refresh(): void {
  generation.value++;
}

export async function followStore(): Promise<never> {
  let seen: number | undefined;
  while (true) {
    try {
      const { version, ...state } = await ask<State>("state", {}, AbortSignal.timeout(TIMEOUT_MS));
      storeState.value ??= state;
      if (seen !== undefined && (version !== seen || outage.value)) refresh();
      seen = version;
      outage.value = undefined;
    } catch (error) {
      const { status, message } = error as ServerError;
      outage.value = `${status === 404 ? RESTARTED : message} What you see may be out of date.`;
    }
    do await new Promise((resolve) => setTimeout(resolve, POLL_MS)); while (document.hidden);
  }
}

/** Both are undefined until the first answer has come. */
export interface Followed<T> {
  value?: T;
  error?: Error;
}

/**
 * What `load` gives, now and after each change of the store or of `also`. It runs once at a time. A result stays until
 * the next has come, unless `subject` changes, which names what is being loaded.
 */
export function useFollowed<T>(
  subject: string,
  load: (signal: AbortSignal) => Promise<T>,
  also?: unknown,
): Followed<T> {
  const [result, setResult] = useState<Followed<T> & { subject?: string }>({});
  const latestLoad = useRef(load);
  const reload = useRef(() => {});
  latestLoad.current = load;

  useLayoutEffect(() => {
    const controller = new AbortController();
    let isLoading = false;
    let isDue = false;
    async function loadOnce() {
      const outcome: Followed<T> = await latestLoad.current(controller.signal).then(
        (value) => ({ value }),
        (error) => ({ error }),
      );
      await clickHasEnded();
      // The banner tells of an outage, and what was on show stays.
      const isOutage = outcome.error instanceof ServerError && outcome.error.status === 0;
      if (!controller.signal.aborted && !isOutage) setResult({ subject, ...outcome });
      // The next load must see what has been drawn from this one.
      await new Promise((resolve) => setTimeout(resolve));
    }
    reload.current = async () => {
      isDue = true;
      if (isLoading) return;
      isLoading = true;
      while (isDue && !controller.signal.aborted) {
        isDue = false;
        await loadOnce();
      }
      isLoading = false;
    };
    return () => controller.abort();
  }, [subject]);

  useLayoutEffect(() => void reload.current(), [subject, useValue(generation), also]);
  return result.subject === subject ? result : {};
}

/** The answer to a query, kept up to date. */
export function useAnswer<T>(query: string, parameters?: Parameters): Followed<T> {
  return useFollowed(apiUrl(query, parameters), (signal) => ask<T>(query, parameters, signal));
}
