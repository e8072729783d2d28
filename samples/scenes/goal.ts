import { DynamicTexture, type Mesh, MeshBuilder, type PBRMaterial, Quaternion, Vector3 } from '@babylonjs/core';
import RAPIER from '@dimforge/rapier3d-simd-compat';
import { addSprings, addSystem } from 'pliant';
import { drawSprings } from 'pliant/babylon';
import type { Kit } from '../gallery/kit.js';
import type { Sample } from '../gallery/sample.js';

/** In cells of the net, and the size of one, m. The goal line is at z = 0. */
const [ACROSS, UP, BACK, CELL] = [36, 15, 9, 0.135];
const [WIDTH, HEIGHT] = [ACROSS * CELL, UP * CELL];
const BALL_RADIUS = 0.11;
/** Where shots cross the goal line. The fourth goes in off the bar. */
const TARGETS = [
  [1.5, 1.5],
  [-1.8, 0.6],
  [0.2, 1.1],
  [-1.2, 1.88],
  [2.1, 0.5],
];

/** A box of cells with no front or bottom, and a sloping back. */
function weaveNet(): { points: number[]; pairs: number[]; pinned: number[] } {
  const [points, pairs, pinned]: number[][] = [[], [], []];
  const knots = new Map<string, number>();
  for (let i = 0; i <= ACROSS; i++) {
    for (let j = 0; j <= UP; j++) {
      for (let k = 0; k <= BACK; k++) {
        const isSide = i === 0 || i === ACROSS;
        if (!isSide && j < UP && k < BACK) continue;
        const knot = points.push(i * CELL - WIDTH / 2, 0.01 + j * CELL, -k * CELL * (1.25 - (0.35 * j) / UP)) / 3 - 1;
        knots.set([i, j, k].join(), knot);
        for (const before of [`${i - 1},${j},${k}`, `${i},${j - 1},${k}`, `${i},${j},${k - 1}`])
          if (knots.has(before)) pairs.push(knots.get(before)!, knot);
        if (j === 0 || k === 0 || (j === UP && (isSide || k === BACK))) pinned.push(knot);
      }
    }
  }
  return { points, pairs, pinned };
}

function addBar(kit: Kit, from: Vector3, to: Vector3, radius: number, colour: string): void {
  const length = Vector3.Distance(from, to);
  const bar = kit.paint(MeshBuilder.CreateCapsule('bar', { radius, height: length + 2 * radius }), colour);
  bar.position = Vector3.Center(from, to);
  bar.rotationQuaternion = Quaternion.FromUnitVectorsToRef(
    Vector3.Up(),
    to.subtract(from).normalize(),
    new Quaternion(),
  );
  // It meets the balls, and not the net that is tied to it.
  const collider = RAPIER.ColliderDesc.capsule(length / 2, radius).setCollisionGroups(0x00020001);
  kit.addRigid(bar, RAPIER.RigidBodyDesc.fixed(), collider.setRestitution(0.6));
}

function addFrame(kit: Kit): void {
  const at = (side: number, y: number, back: number): Vector3 =>
    new Vector3((side * WIDTH) / 2, y, -back * BACK * CELL);
  addBar(kit, at(-1, HEIGHT, 0), at(1, HEIGHT, 0), 0.055, '#ffffff');
  addBar(kit, at(-1, HEIGHT, 0.9), at(1, HEIGHT, 0.9), 0.015, '#2a2e3c');
  addBar(kit, at(-1, 0.01, 1.25), at(1, 0.01, 1.25), 0.02, '#2a2e3c');
  for (const side of [-1, 1]) {
    addBar(kit, at(side, 0, 0), at(side, HEIGHT, 0), 0.055, '#ffffff');
    addBar(kit, at(side, HEIGHT, 0), at(side, HEIGHT, 0.9), 0.015, '#2a2e3c');
    addBar(kit, at(side, 0.01, 0), at(side, 0.01, 1.25), 0.02, '#2a2e3c');
  }
}

function addPitch(kit: Kit): void {
  const [size, pixels] = [60, 2048];
  const turf = new DynamicTexture('turf', pixels, kit.scene, true);
  const pen = turf.getContext();
  pen.scale(pixels / size, pixels / size);
  pen.translate(size / 2, size / 2);
  for (let stripe = 0; stripe < size; stripe++) {
    pen.fillStyle = stripe % 2 ? '#2c7a35' : '#358a3d';
    pen.fillRect(-size / 2, 1.5 * stripe - size / 2, size, 1.5);
  }
  pen.fillStyle = pen.strokeStyle = '#f2f5ee';
  pen.lineWidth = 0.1;
  pen.fillRect(-size / 2, -0.05, size, 0.1);
  pen.strokeRect(-4.5, 0, 9, 3);
  turf.update();
  turf.anisotropicFilteringLevel = 16;
  const pitch = kit.paint(MeshBuilder.CreateGround('pitch', { width: size, height: size }), '#ffffff', 'matte');
  kit.stage.shadows.removeShadowCaster(pitch);
  Object.assign(pitch.material as PBRMaterial, { albedoTexture: turf, roughness: 1, zOffset: -2 });
  pitch.position.y = 0.003;
}

/** Dark round the twelve corners of an icosahedron. */
function createBall(kit: Kit): Mesh {
  const ball = MeshBuilder.CreateIcoSphere('ball', { radius: BALL_RADIUS, subdivisions: 12, flat: false });
  const golden = (1 + Math.sqrt(5)) / 2;
  const normals = ball.getVerticesData('normal')!;
  const colours = Array.from({ length: normals.length / 3 }, (_, v) => {
    const [x, y, z] = [0, 1, 2].map((k) => Math.abs(normals[3 * v + k]));
    const isDark = Math.max(x + golden * y, y + golden * z, z + golden * x) > 1.81;
    return isDark ? [0.02, 0.02, 0.03, 1] : [1, 1, 1, 1];
  });
  ball.setVerticesData('color', colours.flat());
  return kit.paint(ball, '#ffffff');
}

export const goal: Sample = {
  title: 'Goal',
  blurb: 'A net of 2,200 springs. It has no faces: the balls are caught by its strands.',
  view: { distance: 10, height: 0.7, tilt: 1.17 },

  build(kit) {
    addPitch(kit);
    addFrame(kit);
    const net = addSprings(kit.physics, {
      ...weaveNet(),
      stiffness: 350,
      mass: 4,
      drag: 2.5,
      integrator: 'verlet',
      selfCollision: false,
      collisionGroups: 0x0004ffff,
    });
    kit.paint(drawSprings(kit.physics, net, kit.scene, { radius: 0.006 }), '#ffffff', 'matte');

    const balls = TARGETS.map((_, i) => {
      const ball = createBall(kit);
      ball.position.set(0.5 * i - 1, BALL_RADIUS, 6);
      const collider = RAPIER.ColliderDesc.ball(BALL_RADIUS).setMass(0.43).setRestitution(0.7);
      return kit.addRigid(ball, RAPIER.RigidBodyDesc.dynamic().setAngularDamping(2).setCcdEnabled(true), collider);
    });
    const settings = { speed: 22 };
    let steps = 0;
    addSystem(kit.physics, 'beforeRigid', () => {
      if (steps++ % 80 !== 0) return;
      const shot = Math.floor(steps / 80) % TARGETS.length;
      const [x, y] = TARGETS[shot];
      const seconds = 5 / settings.speed;
      const rise = (y - BALL_RADIUS) / seconds - (kit.rigid.gravity.y * seconds) / 2;
      balls[shot].setTranslation({ x: 0, y: BALL_RADIUS, z: 5 }, true);
      balls[shot].setLinvel({ x: x / seconds, y: rise, z: -settings.speed }, true);
    });
    kit.controls.addBinding(settings, 'speed', { label: 'shot, m/s', min: 8, max: 30 });
  },
};
