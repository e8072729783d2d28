/// <reference types="node" />
// What the subcommands of `pliant` share.
import { parseArgs } from 'node:util';
import { refuse, show } from '../checks.js';

export interface Outcome {
  status: number;
  output: string;
  errors: string;
}

export const [TEXT, FLAG] = [{ type: 'string' }, { type: 'boolean' }] as const;

interface Arguments {
  /** The one argument that is not an option. */
  subject: string;
  texts: Record<string, string | undefined>;
  flags: Record<string, true | undefined>;
}

/** Returns nothing if help is asked for. */
export function readArguments(
  command: string,
  args: string[],
  options: Record<string, typeof TEXT | typeof FLAG>,
  subjectName: string,
): Arguments | undefined {
  const seeHelp = `See ${command} --help.`;
  // Not strict, as Node's own errors would take a negative number for an option.
  const { values, positionals } = parseArgs({ args, options, strict: false });
  if (values.help) return undefined;
  const given: Arguments = { subject: positionals[0], texts: {}, flags: {} };
  for (const [name, value] of Object.entries(values)) {
    if (!Object.hasOwn(options, name))
      refuse(command, `options must be among --${Object.keys(options).join(', --')}`, show(name), seeHelp);
    if (options[name] === FLAG) {
      given.flags[name] = value === true || refuse(command, `--${name} takes no value`, show(value), seeHelp);
    } else {
      if (typeof value !== 'string' || /^(--|$)/.test(value))
        refuse(command, `--${name} needs a value`, 'none', seeHelp);
      given.texts[name] = value;
    }
  }
  if (positionals.length !== 1)
    refuse(command, `exactly one ${subjectName} is needed`, positionals.map(show).join(', ') || 'none', seeHelp);
  return given;
}
