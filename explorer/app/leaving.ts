// What the user would lose by leaving the page.

/** Has the browser ask before the page is closed or reloaded, until the returned function is called. */
export function warnBeforeUnload(): () => void {
  const warn = (event: Event) => event.preventDefault();
  addEventListener("beforeunload", warn);
  return () => removeEventListener("beforeunload", warn);
}
