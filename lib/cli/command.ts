// What every command is made of.
import { quote } from "../base/mod.ts";

/**
 * An option of a command. With `value`, which names its argument in the help, it takes one; without, it is a switch.
 */
export interface Option {
  help: string;
  short?: string;
  value?: string;
  /** Whether it may be given several times, each with its own argument. */
  repeats?: boolean;
}

/** The options given, by long name. */
export interface Flags {
  /** Whether the option was given. */
  has(name: string): boolean;
  /** The argument of an option that takes one. */
  get(name: string): string | undefined;
  /** The arguments of an option that repeats. */
  all(name: string): string[];
}

/** One of the things that `originfs` does. */
export interface Command {
  name: string;
  /** Such as "STORE URL...". It also sets how many are allowed: brackets mark optional ones, "..." repeated ones. */
  operands: string;
  /** The operands that it takes instead with one of its switches, by the name of that. */
  operandsWith?: Record<string, string>;
  summary: string;
  /** Whether the operands after the first two are names that a program has chosen, which may be empty. */
  takesNames?: boolean;
  options?: Record<string, Option>;
  /** Command lines, without the leading "originfs". */
  examples: string[];
  /** Returns the exit status, which is 0 by default. An error becomes one message and status 1; a UsageError, 2. */
  run(operands: string[], flags: Flags): number | void | Promise<number | void>;
}

/** A mistake in the command line itself. */
export class UsageError extends Error {}

/** The argument of an option that takes one of a few words. */
export function choice<T extends string>(flags: Flags, name: string, words: readonly T[]): T | undefined {
  const given = flags.get(name);
  const word = words.find((word) => word === given);
  if (given === undefined || word) return word;
  throw new UsageError(`--${name} is one of ${words.join(", ")}, not ${quote(given)}`);
}
