// Statistics and Markdown tables.

export function percentile(values, fraction) {
  return [...values].sort((a, b) => a - b)[Math.ceil(fraction * values.length) - 1];
}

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

function resultRow({ engine, quality, status, frames, stepMs = {}, readMs, errors }) {
  const timings = Object.entries(stepMs).map(([phase, ms]) => [
    phase === 'all' ? 'ms' : `${phase} ms`,
    ms && `${format(ms.median)} / ${format(ms.p99)}`,
  ]);
  return {
    engine,
    quality: Object.entries(quality)
      .map(([key, value]) => (value === true ? key : `${key} ${value}`))
      .join(', '),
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

/** Pliant against Rapier: its fastest FEM that is right to 1 % where a scene has an exact answer, or else its default. */
export function speedUps(results) {
  const isExact = ({ engine, errors }) => engine === 'rapier-fem' && Math.abs(errors?.['error %']) < 1;
  const isDefault = ({ engine, quality }) => engine === 'rapier' && JSON.stringify(quality) === '{"substeps":4}';
  return results
    .filter(({ engine, stepMs }) => engine === 'pliant' && stepMs)
    .flatMap(({ scene, quality, stepMs, errors }) => {
      const rivals = results
        .filter((result) => result.scene === scene)
        .filter('error %' in errors ? isExact : isDefault);
      return Object.entries(stepMs).flatMap(([phase, ours]) => {
        const theirs = Math.min(...rivals.map((rival) => rival.stepMs?.[phase]?.median ?? Infinity));
        return ours && theirs < Infinity
          ? [
              {
                scene,
                phase,
                'rigid regions': quality.adaptive !== false,
                'Pliant ms': ours.median,
                'Rapier ms': theirs,
                'times faster': theirs / ours.median,
              },
            ]
          : [];
      });
    });
}
