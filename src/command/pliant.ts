// The `pliant` command. It loads only the subcommand that is asked for.
import { show } from '../checks.js';
import type { Outcome } from './arguments.js';

const SUBCOMMANDS = new Map<string, () => Promise<{ runCommand(args: string[]): Promise<Outcome> }>>([
  ['bake', () => import('../bake/command.js')],
  ['profile', () => import('../profiler/command.js')],
]);

const USAGE = `Usage: pliant <command> [options]

  bake <model>        Mesh a model ahead of time, as an asset for addSolid.
  profile <scene.js>  Step a scene with no renderer, and print what it costs.

Add --help to a command for its options.
`;

export async function runPliant([name, ...args]: string[]): Promise<Outcome> {
  if (['--help', '-h', 'help'].includes(name)) return { status: 0, output: USAGE, errors: '' };
  const load = SUBCOMMANDS.get(name);
  if (load) return (await load()).runCommand(args);
  const got = name === undefined ? 'none' : show(name);
  return { status: 2, output: '', errors: `pliant: the command must be bake or profile, got ${got}.\n\n${USAGE}` };
}
