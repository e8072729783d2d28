// Physical errors, computed from positions alone. Each measure turns a scene's samples into named numbers.
// A sample is { frame, soft, rigid, awake }; `samples` spans the whole run and `tail` its last second.
import { countCrossings } from './crossings.mjs';
import {
  add,
  bounds,
  centroid,
  distance,
  distanceToTriangle,
  groups,
  norm,
  point,
  scale,
  segmentCrossesTriangle,
  sub,
  tetVolume,
} from './geometry.mjs';
import { firstMode, staticEquilibrium } from './reference.mjs';

const sum = (values) => values.reduce((a, b) => a + b, 0);
const mean = (values) => sum(values) / values.length;
const max = (values) => values.reduce((a, b) => Math.max(a, b), -Infinity);
const cornersOf = (body, positions) => [...groups(body.triangles, 3)].map((t) => t.map((i) => point(positions, i)));
const volumeOf = (body, positions) => sum([...groups(body.tets, 4)].map((tet) => tetVolume(positions, tet)));

function edgeStretches(body, positions) {
  return [...groups(body.edges, 2)].map(([a, b]) =>
    Math.max(0, distance(positions, a, b) / distance(body.positions, a, b) - 1),
  );
}

function stretch(body, tail) {
  const perSample = tail.map(({ soft }) => edgeStretches(body, soft[0]));
  return { 'mean stretch %': 100 * mean(perSample.map(mean)), 'max stretch %': 100 * mean(perSample.map(max)) };
}

/** Root-mean-square vertex speed between the last two samples. */
function residualSpeed(scene, samples) {
  const [before, after] = samples.slice(-2);
  const squares = after.soft.flatMap((positions, b) =>
    Array.from(positions, (value, i) => (value - before.soft[b][i]) ** 2),
  );
  return Math.sqrt(3 * mean(squares)) / ((after.frame - before.frame) * scene.dt);
}

function sphereOverlap(soft, center, radius) {
  return Math.max(
    0,
    max(soft.map((positions) => max([...groups(positions, 3)].map((p) => radius - norm(sub(p, center)))))),
  );
}

/** How far the deepest vertex of any body lies inside another body. */
function deepestOverlap(bodies, soft) {
  let deepest = 0;
  soft.forEach((host, h) => {
    const { min, max: top } = bounds(host);
    const surface = cornersOf(bodies[h], host);
    soft.forEach((guest, g) => {
      for (let i = 0; g !== h && i < guest.length / 3; i++) {
        const p = point(guest, i);
        if (!p.every((value, axis) => value > min[axis] + deepest && value < top[axis] - deepest)) continue;
        const outside = add(p, [1.37, 9.1, 2.23]);
        if (surface.filter((corners) => segmentCrossesTriangle(p, outside, corners)).length % 2 === 0) continue;
        deepest = Math.max(deepest, Math.min(...surface.map((corners) => distanceToTriangle(p, corners))));
      }
    });
  });
  return deepest;
}

/** The widest gap under any body: from it to the floor or to the nearest body whose centre is lower. Edges are sampled. */
function widestRestingGap(bodies, soft) {
  const heights = soft.map((positions) => centroid(positions)[1]);
  const pointsAlongEdges = (b) =>
    cornersOf(bodies[b], soft[b]).flatMap((corners) =>
      corners.flatMap((p, k) => [0, 0.2, 0.4].map((t) => add(p, scale(sub(corners[(k + 1) % 3], p), t)))),
    );
  const gapBetween = (guest, host) => {
    const { min, max: top } = bounds(soft[host]);
    const surface = cornersOf(bodies[host], soft[host]);
    const near = pointsAlongEdges(guest).filter((p) =>
      p.every((value, axis) => value > min[axis] - 0.03 && value < top[axis] + 0.03),
    );
    return Math.min(...near.map((p) => Math.min(...surface.map((corners) => distanceToTriangle(p, corners)))));
  };
  return max(
    soft.map((positions, b) => {
      const below = [...soft.keys()].filter((other) => heights[other] < heights[b]);
      return Math.min(
        bounds(positions).min[1],
        ...below.flatMap((other) => [gapBetween(b, other), gapBetween(other, b)]),
      );
    }),
  );
}

export const measures = {
  cantilever({ softBodies: [beam], gravity }, samples, tail) {
    const end = bounds(beam.positions).max[0];
    const tip = [...beam.masses.keys()].filter((i) => beam.positions[3 * i] === end);
    const sagOf = (positions) => mean(tip.map((i) => beam.positions[3 * i + 1] - positions[3 * i + 1]));
    const sags = tail.map(({ soft }) => sagOf(soft[0]));
    const reference = sagOf(staticEquilibrium(beam, gravity));
    return {
      'sag mm': 1000 * mean(sags),
      'reference mm': 1000 * reference,
      'error %': 100 * (mean(sags) / reference - 1),
      'wobble mm': 1000 * (Math.max(...sags) - Math.min(...sags)),
    };
  },

  /** From the steps d of the first mode's coordinate. A damped sine has d₊ = a·d − b·d₋, and its energy goes as d² − d₊·d₋. */
  ringing({ softBodies: [beam], dt }, samples) {
    const { frequency, weights } = firstMode(beam);
    const modal = samples.map(({ soft }) => sum(weights.map((weight, i) => weight * (soft[0][i] - beam.positions[i]))));
    const d = modal.slice(1).map((value, i) => value - modal[i]);
    const triples = d.slice(2).map((next, i) => [d[i], d[i + 1], next]);
    const moment = (j, k) => sum(triples.map((triple) => triple[j] * triple[k]));
    const determinant = moment(0, 0) * moment(1, 1) - moment(0, 1) ** 2;
    const a = (moment(1, 2) * moment(0, 0) - moment(0, 2) * moment(0, 1)) / determinant;
    const b = (moment(1, 2) * moment(0, 1) - moment(0, 2) * moment(1, 1)) / determinant;
    const interval = dt * (samples[1].frame - samples[0].frame);
    const measured = Math.acos(a / (2 * Math.sqrt(b))) / (2 * Math.PI * interval);
    const perPeriod = Math.round(1 / (frequency * interval));
    const energyIn = (period) =>
      mean(
        triples.slice(period * perPeriod, (period + 1) * perPeriod).map(([last, now, next]) => now * now - last * next),
      );
    return {
      'frequency Hz': measured,
      'reference Hz': frequency,
      'frequency error %': 100 * (measured / frequency - 1),
      'energy kept %': (100 * energyIn(10)) / energyIn(0),
    };
  },

  pile(scene, samples) {
    const bodies = scene.softBodies;
    const { soft, awake } = samples.at(-1);
    const { density, youngModulus, poissonRatio } = bodies[0];
    const restVolume = sum(bodies.map((body) => volumeOf(body, body.positions)));
    // At rest the mean vertical stress is density x gravity x mean height; sideways friction is neglected.
    const meanStress = density * scene.gravity * mean(soft.map((positions) => centroid(positions)[1]));
    return {
      'volume %': 100 * (sum(bodies.map((body, b) => volumeOf(body, soft[b]))) / restVolume - 1),
      'expected %': (-100 * meanStress * (1 - 2 * poissonRatio)) / youngModulus,
      'peak overlap mm':
        1000 * max(samples.filter((_, i) => i % 3 === 0).map((sample) => deepestOverlap(bodies, sample.soft))),
      'final overlap mm': 1000 * deepestOverlap(bodies, soft),
      'resting gap mm': 1000 * widestRestingGap(bodies, soft),
      'height m': max(soft.map((positions) => bounds(positions).max[1])),
      'speed mm/s': 1000 * residualSpeed(scene, samples),
      awake,
    };
  },

  cloth({ softBodies: [sheet], rigidBodies }, samples, tail) {
    const { soft } = samples.at(-1);
    const sphere = rigidBodies.find(({ shape }) => shape === 'sphere');
    const crossings = samples.map((sample) => countCrossings(sample.soft[0], sheet.triangles));
    return {
      ...stretch(sheet, tail),
      'peak self-crossings': max(crossings),
      'final self-crossings': crossings.at(-1),
      ...(sphere && {
        'in sphere mm': 1000 * sphereOverlap(soft, sphere.position, sphere.radius),
        'on sphere': bounds(soft[0]).max[1] > sphere.position[1] + 0.5 * sphere.radius,
      }),
    };
  },

  /** Stretch includes any gap that opens between the rope's end and the box. */
  rope({ softBodies: [rope], rigidBodies: [box], attachments: [{ vertex }] }, samples, tail) {
    const length = (positions, boxCenter) =>
      sum([...groups(rope.edges, 2)].map(([a, b]) => distance(positions, a, b))) +
      norm(sub(boxCenter, point(positions, vertex)));
    const stretchOf = ({ soft, rigid }) =>
      (length(soft[0], rigid[0]) - length(rope.positions, box.position)) / distance(rope.positions, 0, vertex);
    return { 'stretch %': 100 * mean(tail.map(stretchOf)), 'peak stretch %': 100 * max(samples.map(stretchOf)) };
  },

  hair: ({ softBodies: [strands] }, samples, tail) => stretch(strands, tail),

  field({ softBodies, rigidBodies: [, ball] }, samples) {
    const { soft, rigid, awake } = samples.at(-1);
    const cubes = softBodies.map((body, b) => {
      const start = centroid(body.positions);
      const [dx, , dz] = sub(centroid(soft[b]), start);
      return { rowOffset: Math.abs(start[2]), moved: Math.hypot(dx, dz) };
    });
    return {
      'cubes pushed': cubes.filter((cube) => cube.rowOffset < 0.5 && cube.moved > 0.05).length,
      'far drift mm': 1000 * max(cubes.filter((cube) => cube.rowOffset > 4.5).map((cube) => cube.moved)),
      'in ball mm': 1000 * max(samples.map((sample) => sphereOverlap(sample.soft, sample.rigid[1], ball.radius))),
      'ball x m': rigid[1][0],
      awake,
    };
  },
};
