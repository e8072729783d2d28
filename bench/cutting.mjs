// What cutting a solid takes, at once and under a budget, and what watching it for tears adds to a step.
import RAPIER from '@dimforge/rapier3d-simd-compat';
import { addSolid, createPhysics, cutSolid, enableTearing, getStats, materials, setBudget, step } from 'pliant';
import { median } from './report.mjs';
import { ownTime, time, timeInTurns } from './timing.mjs';

const [RUNS, BUDGET_MS, RADIUS] = [8, 4, 0.2];

function ballOf(rings) {
  const [positions, indices] = [[], []];
  const around = 2 * rings + 1;
  for (let here = 0; here < (rings + 1) * around; here++) {
    const [polar, azimuth] = [Math.floor(here / around), here % around].map((index) => (Math.PI * index) / rings);
    const reach = RADIUS * Math.sin(polar);
    positions.push(reach * Math.cos(azimuth), RADIUS * Math.cos(polar), reach * Math.sin(azimuth));
    if (here < rings * around && here % around < around - 1)
      indices.push(here, here + 1, here + around, here + 1, here + around + 1, here + around);
  }
  return { positions, indices };
}

/** An edge along z that goes down between two heights. */
const bladeOf = (from, to) =>
  [
    [from, -1],
    [from, 1],
    [to, 1],
    [to, -1],
  ].map(([y, z]) => ({ x: 0.03 + 0.2 * y, y, z }));

async function open(options) {
  const physics = await createPhysics({
    RAPIER,
    rigid: new RAPIER.World({ x: 0, y: 0, z: 0 }),
    sleep: false,
    adaptive: false,
  });
  if (options.material) enableTearing(physics);
  let ball;
  const { busy } = time(() => (ball = addSolid(physics, { material: materials.jelly, ...options })));
  step(physics);
  return { physics, ball, addMs: busy };
}

async function measureOnce(options) {
  const { physics, ball, addMs } = await open(options);
  const sweep = time(() => {
    for (let frame = 0; frame < 19; frame++) cutSolid(physics, ball, bladeOf((10 - frame) / 50, (9 - frame) / 50));
  });
  const cut = time(() => cutSolid(physics, ball, bladeOf(-9 / 50, -1)));

  const limited = await open(options);
  setBudget(limited.physics, BUDGET_MS);
  cutSolid(limited.physics, limited.ball, bladeOf(1, -1));
  const steps = [];
  while (getStats(limited.physics).budget.pendingBodies > 0) steps.push(ownTime(() => step(limited.physics)));
  const firstOfPieces = ownTime(() => step(limited.physics));
  return {
    addMs,
    sweepMs: sweep.busy / 19,
    cutMs: cut.busy,
    steps: steps.length,
    medianMs: median(steps),
    worstMs: Math.max(...steps, firstOfPieces),
  };
}

/** The rows of a table. */
export async function measureCutting(yardstickMs) {
  await RAPIER.init();
  const rows = [];
  for (const [targetTets, rings] of [
    [3000, 50],
    [1000, 36],
    [500, 18],
  ]) {
    const options = { mesh: ballOf(rings), targetTets, angularVelocity: { x: 0, y: 0.1, z: 0 } };
    const runs = [];
    for (let run = 0; run < RUNS; run++) runs.push(await measureOnce(options));
    const best = (field) => Math.min(...runs.map((run) => run[field]));
    const pair = [
      await open(options),
      await open({ ...options, material: { ...materials.jelly, tensileStrength: 2e4 } }),
    ];
    const [plainMs, watchedMs] = timeInTurns(
      pair.map(
        ({ physics }) =>
          () =>
            step(physics),
      ),
      300,
    ).map(median);
    rows.push({
      cutting: `${targetTets} tets, ${4 * rings * rings} triangles`,
      'a sweep, yardsticks': best('sweepMs') / yardstickMs,
      'the cut': best('cutMs') / yardstickMs,
      addSolid: best('addMs') / yardstickMs,
      [`steps under ${BUDGET_MS} ms`]: best('steps'),
      'median step / budget': best('medianMs') / BUDGET_MS,
      'worst step / budget': best('worstMs') / BUDGET_MS,
      'the same, median run': median(runs.map((run) => run.worstMs)) / BUDGET_MS,
      'strength adds, yardsticks': (watchedMs - plainMs) / yardstickMs,
    });
  }
  return rows;
}
