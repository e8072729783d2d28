import { MeshBuilder, Vector3 } from '@babylonjs/core';
import RAPIER from '@dimforge/rapier3d-simd-compat';
import { addRod, attach } from 'pliant';
import type { Kit } from '../gallery/kit.js';
import { createStrands, offerKnife, pointsAlong, showRod } from '../gallery/rope.js';
import type { Sample } from '../gallery/sample.js';
import { createSoftBox } from '../gallery/shapes.js';

const [RADIUS, TOP] = [0.016, 1.8];
/** A smooth rope draws up snugly, but a reef knot needs a rough one. */
const [SMOOTH, ROUGH] = [0.3, 0.7];
const MATERIAL = { stretchModulus: 1e9, bendModulus: 4e5, twistModulus: 2e5, density: 500 };
const ramp = (value: number): number => Math.min(Math.max(value, 0), 1);

/** A closed knot that goes `laps` times round and has `lobes` crossings, opened at its rim, with a tail up and one down. */
const loopKnot = (laps: number, lobes: number, waves: number, size: number) => (t: number) => {
  const angle = 2 * Math.PI * ramp((t - 0.1) / 0.8);
  const tail = 10 * (Math.max(0.1 - t, 0) - Math.max(t - 0.9, 0));
  const reach = size * (2 + Math.cos(lobes * angle));
  const apart = ramp(1 - angle / 0.5) - ramp(1 - (2 * Math.PI - angle) / 0.5);
  const depth = RADIUS * (2.2 * Math.sin(waves * angle) + 1.3 * apart);
  return new Vector3(
    reach * Math.cos(laps * angle) - 3 * size,
    (tail > 0 ? 0.32 : 0.14) * tail - reach * Math.sin(laps * angle),
    depth,
  );
};

/** Half of a reef knot: down from the beam, round a bight and back up to a short tail. The other half is its mirror image. */
const bight = (sign: number) => (t: number) => {
  const [reach, along] = [0.072, 2 * t - 1];
  const y = -reach + (t < 0.5 ? 0.392 : 0.3) * along * along;
  const width = RADIUS * (1.15 + 2.2 * ramp((0.8 * reach - y) / (1.4 * reach))) * Math.tanh(9 * along);
  return new Vector3(width, sign * y, sign * 1.5 * RADIUS * Math.cos(Math.PI * Math.min(y / reach, 1)));
};

function addRope(
  kit: Kit,
  x: number,
  curve: (t: number) => Vector3,
  colours: string[],
  friction: number,
): { rope: number; ends: Vector3[]; count: number } {
  const position = new Vector3(x, TOP - 0.34, 0);
  const points = pointsAlong(1.5 * RADIUS, curve);
  // Under their own weight the loose knots would fall in before they could be seen.
  const rope = addRod(kit.physics, {
    points,
    position,
    radius: RADIUS,
    material: MATERIAL,
    straight: true,
    gravityScale: 0,
    canSleep: false,
    friction,
    drag: 3,
  });
  showRod(kit, rope, createStrands(kit.scene, colours), 14);
  return { rope, ends: [curve(0).add(position), curve(1).add(position)], count: points.length / 3 };
}

function hangWeight(kit: Kit, rope: number, vertex: number, at: Vector3): void {
  const weight = kit.paint(MeshBuilder.CreateSphere('weight', { diameter: 0.17 }), '#e8b84a', 'metal');
  weight.position = at.add(new Vector3(0, -0.085, 0));
  // It sinks as if through honey, so that there is time to watch.
  const description = RAPIER.RigidBodyDesc.dynamic().setLinearDamping(40).setAngularDamping(10);
  attach(kit.physics, rope, {
    vertex,
    body: kit.addRigid(weight, description, RAPIER.ColliderDesc.ball(0.085).setMass(25)),
  });
}

export const knots: Sample = {
  title: 'Knots',
  blurb:
    'An overhand knot, a reef knot and a figure of eight, pulled tight. Only friction joins the two ropes in the middle.',
  view: { distance: 3.2, height: 0.98, tilt: 1.48 },

  build(kit) {
    kit.paint(createSoftBox(kit.scene, new Vector3(1.5, 0.08, 0.14), 0.02), '#6e4522', 'matte').position.y = TOP;
    for (const x of [-0.68, 0.68])
      kit
        .paint(createSoftBox(kit.scene, new Vector3(0.07, TOP, 0.1), 0.02), '#6e4522', 'matte')
        .position.set(x, TOP / 2, 0);

    const overhand = addRope(kit, -0.33, loopKnot(2, 3, 3, 0.036), ['#27c98a', '#27c98a', '#fff4e0'], SMOOTH);
    const eight = addRope(kit, 0.4, loopKnot(3, 2, 4, 0.038), ['#ffb81f', '#ffb81f', '#fff4e0'], SMOOTH);
    const upper = addRope(kit, 0, bight(1), ['#ff2e55', '#ff5c7a', '#ff2e55'], ROUGH);
    const lower = addRope(kit, 0, bight(-1), ['#2f9bff', '#66b7ff', '#2f9bff'], ROUGH);
    for (const { rope } of [overhand, eight, upper]) attach(kit.physics, rope, { vertex: 0, clamp: true });
    for (const { rope, ends, count } of [overhand, eight]) hangWeight(kit, rope, count - 1, ends[1]);
    hangWeight(kit, lower.rope, 0, lower.ends[0]);

    const ropes = [overhand, eight, upper, lower].map(({ rope }) => rope);
    const { friction } = kit.physics.components.SoftBody;
    kit.controls
      .addBinding({ friction: ROUGH }, 'friction', { label: 'reef grip', min: 0, max: 1 })
      .on('change', ({ value }) => (friction[upper.rope] = friction[lower.rope] = value));
    offerKnife(kit, ropes);
  },
};
