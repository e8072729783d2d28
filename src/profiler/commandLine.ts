// The arguments of pliant profile.
import { refuse, show } from '../checks.js';
import { FLAG, TEXT, readArguments } from '../command/arguments.js';
import { MAX_STEPS } from './profiling.js';

export const COMMAND = 'pliant profile';
export const USAGE = `Usage: ${COMMAND} <scene.js> [options]

Steps a scene with no renderer, and prints what it costs. The module's default export is a function that builds the
scene and returns what createPhysics gave it.

  --steps <count>   Steps to measure. Default 600.
  --warmup <count>  Steps to take first. Default 60.
  --budget <ms>     Fail if the median step takes longer. Default: the scene's budgetMs, if it has one.
  --p99 <ms>        Fail if more than one step in a hundred takes longer.
  --trace <file>    Write a Chrome trace.
  --json            Print the whole profile as JSON, in place of tables.
  --help            Print this.

Exits with 0 if the scene fits, 1 if it does not, and 2 if it could not be run.
`;

export interface Request {
  scene: string;
  steps: number;
  warmup: number;
  budget: number | undefined;
  p99: number | undefined;
  trace: string | undefined;
  json: boolean;
}

const SEE_HELP = `See ${COMMAND} --help.`;
const OPTIONS = { steps: TEXT, warmup: TEXT, budget: TEXT, p99: TEXT, trace: TEXT, json: FLAG, help: FLAG };

function checkCount(name: string, text: string, least: number): number {
  if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= MAX_STEPS) return Number(text);
  return refuse(COMMAND, `--${name} must be a whole number from ${least} to ${MAX_STEPS}`, show(text), SEE_HELP);
}

function checkLimit(name: string, text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  if (Number(text) > 0 && Number(text) < Infinity) return Number(text);
  return refuse(COMMAND, `--${name} must be a finite number above 0`, show(text), 'It is in milliseconds: try 4.');
}

/** Returns nothing if help is asked for. */
export function readCommandLine(args: string[]): Request | undefined {
  const given = readArguments(COMMAND, args, OPTIONS, 'scene module');
  if (!given) return undefined;
  const { steps = '600', warmup = '60', budget, p99, trace } = given.texts;
  return {
    scene: given.subject,
    steps: checkCount('steps', steps, 1),
    warmup: checkCount('warmup', warmup, 0),
    budget: checkLimit('budget', budget),
    p99: checkLimit('p99', p99),
    trace,
    json: given.flags.json === true,
  };
}
