import { addHair, getPositions } from 'pliant';
import { curve } from './rodSupport.js';
import { distance, pointsOf, v } from './support.js';

export const HEAD = 0.1;

/** Strands that leave the top of a ball at the origin, and curve down round it. */
export function hairstyle(count = 40, segments = 8, length = 0.2) {
  const points = Array.from({ length: count }, (_, i) => {
    const [polar, azimuth] = [Math.acos(1 - (0.8 * (i + 0.5)) / count), 2.399963 * i];
    return curve(segments, (t) => {
      const [angle, radius] = [polar + (0.4 * t * t * length) / HEAD, HEAD + 0.002 + 0.4 * length * t];
      const ring = radius * Math.sin(angle);
      return v(ring * Math.cos(azimuth), radius * Math.cos(angle), ring * Math.sin(azimuth));
    });
  }).flat();
  return { points, strandSizes: segments + 1 };
}

export const addHairstyle = (physics, options = {}) => addHair(physics, { ...hairstyle(), ...options });

export function placed({ x, y, z }, { position = v(), rotation: q }) {
  const t = v(2 * (q.y * z - q.z * y), 2 * (q.z * x - q.x * z), 2 * (q.x * y - q.y * x));
  return v(
    position.x + x + q.w * t.x + q.y * t.z - q.z * t.y,
    position.y + y + q.w * t.y + q.z * t.x - q.x * t.z,
    position.z + z + q.w * t.z + q.x * t.y - q.y * t.x,
  );
}

export const matrixOf = ({ position = v(), rotation }, scale = v(1, 1, 1)) =>
  [...[v(scale.x), v(0, scale.y), v(0, 0, scale.z)].map((axis) => placed(axis, { rotation })), position].flatMap(
    ({ x, y, z }, column) => [x, y, z, Number(column === 3)],
  );

/** How far any of `actual`, or every `stride`th, is from the given points at a pose. */
export function strayOf(actual, given, pose, stride = 1) {
  const wanted = pointsOf(given);
  return pointsOf(actual).reduce(
    (most, p, i) => (i % stride ? most : Math.max(most, distance(p, placed(wanted[i], pose)))),
    0,
  );
}

/** The mean of the edges' strains, against the given points. */
export function meanStretch(physics, hair, given, sizes, scale = 1) {
  const [now, rest] = [pointsOf(getPositions(physics, hair)), pointsOf(given)];
  let [change, total] = [0, 0];
  for (let i = 1; i < now.length; i++) {
    if (i % sizes === 0) continue;
    change += Math.abs(distance(now[i], now[i - 1]) - scale * distance(rest[i], rest[i - 1]));
    total += scale * distance(rest[i], rest[i - 1]);
  }
  return change / total;
}
