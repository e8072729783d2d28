// Statistics and Markdown tables.

export function percentile(values, fraction) {
  return [...values].sort((a, b) => a - b)[Math.ceil(fraction * values.length) - 1];
}

export const median = (values) => percentile(values, 0.5);

export function format(value) {
  if (typeof value === 'boolean') return value ? 'yes' : 'no';
  if (typeof value !== 'number') return value ?? '-';
  return String(Math.abs(value) >= 1000 ? Math.round(value) : Number(Number(value.toPrecision(3)).toFixed(3)));
}

/** A table with one column for each key found in the rows. */
export function table(rows) {
  const fullestFirst = rows.map(Object.keys).sort((a, b) => b.length - a.length);
  const columns = [...new Set(fullestFirst.flat())];
  const lines = [columns, columns.map(() => '---'), ...rows.map((row) => columns.map((column) => format(row[column])))];
  return lines.map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

const describeQuality = (quality) =>
  Object.entries(quality)
    .map(([key, value]) => (value === true ? key : `${key} ${value}`))
    .join(', ');

function resultRow({ engine, quality, status, frames, stepMs = {}, readMs, errors }) {
  const timings = Object.entries(stepMs).map(([phase, ms]) => [
    phase === 'all' ? 'ms' : `${phase} ms`,
    ms && `${format(ms.median)} / ${format(ms.p99)}`,
  ]);
  return {
    engine,
    quality: describeQuality(quality),
    ...Object.fromEntries(timings),
    ...errors,
    'read ms': readMs,
    run: status === 'ok' || !frames ? status : `${status} at frame ${frames}`,
  };
}

/** One table for each scene. Times are "median / p99". */
export function resultTables(results) {
  return [...new Set(results.map(({ scene }) => scene))]
    .map((name) => `### ${name}\n\n${table(results.filter(({ scene }) => scene === name).map(resultRow))}\n`)
    .join('\n');
}

const RAPIER = { engine: 'rapier', quality: { substeps: 4 } };
/** Jolt is the faster at cloth, but its cloth does not collide with itself. */
const RIVALS = {
  'cloth-hang': { engine: 'jolt', quality: { substeps: 5, tethers: true } },
  'cloth-drape': { engine: 'jolt', quality: { substeps: 20 } },
  ringing: { engine: 'rapier-fem', quality: { substeps: 1, cgIterations: 200 } },
  rope: { engine: 'rapier', quality: { substeps: 256 } },
  hair: { engine: 'jolt', quality: { substeps: 20, rods: true } },
};

/** Rapier's FEM where it is right to 1 % in a scene with an exact answer; or else one of `RIVALS`, or Rapier's default. */
function isRival({ scene, errors = {} }, other) {
  if (other.scene !== scene) return false;
  if ('error %' in errors) return other.engine === 'rapier-fem' && Math.abs(other.errors?.['error %']) < 1;
  const { engine, quality } = RIVALS[scene] ?? RAPIER;
  return other.engine === engine && describeQuality(other.quality) === describeQuality(quality);
}

/** Whether a case is worth running when only the speed-ups are wanted. */
export function mayBeRival(scene, engine, quality) {
  if (/^(cantilever|ringing)/.test(scene)) return engine === 'rapier-fem';
  return isRival({ scene }, { scene, engine, quality });
}

/** Pliant against its fastest rival, in each phase of each scene. */
export function speedUps(results) {
  return results
    .filter(({ engine, stepMs }) => engine === 'pliant' && stepMs)
    .flatMap((result) =>
      Object.entries(result.stepMs).flatMap(([phase, ours]) => {
        const [rival] = results
          .filter((other) => isRival(result, other) && other.stepMs?.[phase])
          .sort((a, b) => a.stepMs[phase].median - b.stepMs[phase].median);
        if (!ours || !rival) return [];
        const theirs = rival.stepMs[phase].median;
        return {
          scene: result.scene,
          phase,
          'rigid regions': /^(cloth|rope|hair)/.test(result.scene) ? undefined : result.quality.adaptive !== false,
          'Pliant ms': ours.median,
          rival: `${rival.engine}, ${describeQuality(rival.quality)}`,
          'rival ms': theirs,
          'times faster': theirs / ours.median,
        };
      }),
    );
}
