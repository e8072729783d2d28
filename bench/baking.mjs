// How much sooner a solid is ready from an asset than from its mesh, with each mesher.
import RAPIER from '@dimforge/rapier3d-simd-compat';
import { addSolid } from 'pliant';
import { bake } from 'pliant/bake';
import { finish } from '../dist/geometry/slices.js';
import { buildShape, checkGeometry } from '../dist/src/solidGeometry.js';
import { lumpyRing, worldWithFloor } from './costs.mjs';
import { time } from './timing.mjs';

const RUNS = 15;
const material = { youngModulus: 1e5 };

/** The part of `addSolid` that differs: checks, and meshing or decoding. The rest stores the shape and factors it. */
const timeShaping = (source) => time(() => finish(buildShape(checkGeometry('addSolid', source)))).busy;

async function timeAdding(source) {
  const physics = await worldWithFloor();
  return time(() => addSolid(physics, { ...source, material })).busy;
}

async function timeFitting(mesh) {
  const now = () => ({ wall: performance.now(), cpu: (process.cpuUsage().user + process.cpuUsage().system) / 1000 });
  const marks = {};
  await bake({ mesh }, { mesher: 'delaunay', onProgress: ({ stage }) => (marks[stage] ??= now()) });
  return Math.min(marks.checking.wall - marks.meshing.wall, marks.checking.cpu - marks.meshing.cpu);
}

export async function measureBaking() {
  await RAPIER.init();
  const mesh = lumpyRing();
  const rows = [];
  for (const mesher of ['lattice', 'delaunay']) {
    const { asset } = await bake({ mesh }, { mesher });
    const runs = [];
    for (let run = 0; run < RUNS; run++) {
      const meshing = mesher === 'lattice' ? timeShaping({ mesh }) : await timeFitting(mesh);
      runs.push([meshing, timeShaping({ asset }), await timeAdding({ asset })]);
    }
    // Other work on the machine can only slow a run.
    const [meshing, loading, adding] = [0, 1, 2].map((k) => Math.min(...runs.map((run) => run[k])));
    rows.push({
      mesher,
      'meshing, ms': meshing,
      'loading, ms': loading,
      'times faster': meshing / loading,
      'all of addSolid with the asset, ms': adding,
      'times faster in all': (adding - loading + meshing) / adding,
      'asset, kB': asset.length / 1000,
    });
  }
  return rows;
}
