// pliant profile: steps a game's scene with no renderer, and says whether it fits a budget.
import { existsSync, writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import type { Profile } from '../../systems/profiler/summary.js';
import { refuse, show } from '../checks.js';
import type { Outcome } from '../command/arguments.js';
import { Engine } from '../engine.js';
import { step } from '../step.js';
import { COMMAND, type Request, USAGE, readCommandLine } from './commandLine.js';
import { getProfile, getTrace, startProfiling } from './profiling.js';
import { BODY_HEADINGS, SYSTEM_HEADINGS, bodyCells, summaryLines, timeCells } from './wording.js';

const MOST_BODIES = 10;
const CONTRACT = 'Write `export default async () => { ...; return physics; }`.';

/** Says what was being done when something that is not ours threw. */
async function attempt<Result>(doing: string, work: () => Result): Promise<Awaited<Result>> {
  try {
    return await work();
  } catch (cause) {
    const { code, message, stack } = Object(cause) as NodeJS.ErrnoException;
    const wayOut = code === 'ERR_UNKNOWN_FILE_EXTENSION' ? '. This Node runs only JavaScript: compile it first.' : '';
    // The stack of an error of Node's own leads only into Node.
    throw new Error(`${COMMAND}: could not ${doing}. ${(code ? message : stack) ?? show(cause)}${wayOut}`, { cause });
  }
}

async function openScene(path: string): Promise<Engine> {
  if (!existsSync(path))
    refuse(COMMAND, 'the scene must be a file', show(path), `Give its path from ${process.cwd()}.`);
  const { default: build } = await attempt(`load ${path}`, () => import(/* @vite-ignore */ pathToFileURL(path).href));
  if (typeof build !== 'function')
    refuse(COMMAND, `the default export of ${path} must be a function`, show(build), CONTRACT);
  const physics: unknown = await attempt(`build ${path}`, build);
  if (physics instanceof Engine) return physics;
  const wayOut =
    'rigid' in Object(physics) && 'components' in Object(physics)
      ? 'Run the command from the copy of pliant that the scene imports.'
      : CONTRACT;
  return refuse(COMMAND, `${path} must return what createPhysics gave it`, show(physics), wayOut);
}

/** The first column is names, whose control characters would break the lines or drive the terminal. */
function table(rows: string[][]): string {
  const cells = rows.map(([name, ...figures]) => [String(name).replace(/\p{Cc}/gu, ' '), ...figures]);
  const widths = cells[0].map((_, column) => Math.max(...cells.map((row) => row[column].length)));
  return cells
    .map((row) => row.map((cell, i) => (i === 0 ? cell.padEnd(widths[i]) : cell.padStart(widths[i]))).join('  '))
    .join('\n');
}

function describe(profile: Profile): string {
  const { systems, bodies } = profile;
  const more = bodies.length > MOST_BODIES ? `\nand ${bodies.length - MOST_BODIES} more` : '';
  return [
    summaryLines(profile).join('\n'),
    table([SYSTEM_HEADINGS, ...systems.map(({ name, ms }) => [name, ...timeCells(ms)])]),
    table([BODY_HEADINGS, ...bodies.slice(0, MOST_BODIES).map(bodyCells)]) + more,
  ].join('\n\n');
}

async function profileScene({ scene, steps, warmup, trace }: Request): Promise<Profile> {
  const physics = await openScene(scene);
  await attempt(`step ${scene}`, () => {
    // Or a budget could leave every body pending, and the scene would pass unmeasured.
    physics.backlog.finishAll();
    // Profiled as well, so that the profiler's own code is warm.
    for (const count of [warmup, steps].filter((length) => length > 0)) {
      startProfiling(physics, { steps: count });
      for (let i = 0; i < count; i++) step(physics);
    }
  });
  if (trace)
    await attempt(`write the trace to ${trace}`, () => writeFileSync(trace, JSON.stringify(getTrace(physics))));
  return getProfile(physics);
}

function overruns({ stepMs, budget }: Profile, request: Request): string[] {
  const limits = { median: request.budget ?? budget?.budgetMs, p99: request.p99 };
  return (['median', 'p99'] as const)
    .filter((measure) => stepMs[measure] > (limits[measure] ?? Infinity))
    .map(
      (measure) =>
        `${COMMAND}: the ${measure} step took ${stepMs[measure].toFixed(3)} ms, over its limit of ${limits[measure]} ms.\n`,
    );
}

export async function runCommand(args: string[]): Promise<Outcome> {
  try {
    const request = readCommandLine(args);
    if (!request) return { status: 0, output: USAGE, errors: '' };
    const profile = await profileScene(request);
    const errors = overruns(profile, request).join('');
    const output = `${request.json ? JSON.stringify(profile, null, 1) : describe(profile)}\n`;
    return { status: errors ? 1 : 0, output, errors };
  } catch (error) {
    return { status: 2, output: '', errors: `${(error as Error).message}\n` };
  }
}
