// Picks some of a long test's steps.

/** Whether a step is to run: always, unless the variable ONLY has a pattern that its name does not match. */
export const isChosen = (name) => new RegExp(process.env.ONLY ?? "").test(name);
