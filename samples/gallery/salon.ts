// A mannequin and its hairstyle. The head is a ball at the origin that looks along z.
import { DynamicTexture, type Mesh, MeshBuilder, type PBRMaterial, Vector3 } from '@babylonjs/core';
import type { Kit } from './kit.js';
import { noise } from './strands.js';

export const HEAD_RADIUS = 0.1;
/** The height of the head's centre, and how far the shoulders are below it, m. */
export const [HEAD_HEIGHT, SHOULDER_DROP] = [0.42, 0.235];
const SKIN = '#e9c9b4';
const STEPS = 120;

/** Directions of roots, evenly spread behind the hairline. */
export function scalp(count: number): Vector3[] {
  return Array.from({ length: 2 * count }, (_, i) => {
    const y = 1 - (i + 0.5) / count;
    return new Vector3(Math.cos(2.399963 * i), 0, Math.sin(2.399963 * i))
      .scale(Math.sqrt(1 - y * y))
      .addInPlaceFromFloats(0, y, 0);
  }).filter(({ y, z }) => y > 0.1 + 0.62 * z);
}

/** A strand that lifts from its root, sweeps away from a side parting, falls in a wave and flicks out. */
export function comb(root: Vector3, side: number, size: number): Vector3[] {
  const height = (root.y + 0.6) / 1.6;
  const span = 0.1 + 0.235 * height ** 1.25;
  const lift = 0.008 + 0.036 * height * height;
  const path = [root.scale(HEAD_RADIUS + 0.001)];
  for (let i = 1; i <= STEPS; i++) {
    const [point, along] = [path[i - 1], i / STEPS];
    const outward = new Vector3(point.x, Math.max(point.y, 0), point.z).normalize();
    const front = Math.max(outward.z, 0);
    const heading = new Vector3(
      side * (Math.max(outward.y, 0) ** 2 + 2 * front),
      front - 1,
      -0.55 * front - 0.3 * outward.y,
    );
    heading.subtractInPlace(outward.scale(heading.dot(outward))).normalize();
    const gap = Math.hypot(point.x, Math.max(point.y, 0), point.z) - HEAD_RADIUS;
    const flick = 2.3 * Math.max((along * span - span + 0.1) / 0.1, 0) ** 1.6 * (0.4 + 0.6 * height);
    const rise = flick > 0 ? flick : Math.atan(35 * (lift + 0.007 * Math.sin(48 * point.y) - gap));
    path.push(
      point.add(
        heading
          .scale(Math.cos(rise))
          .add(outward.scale(Math.sin(rise)))
          .scale(span / STEPS),
      ),
    );
  }
  return Array.from({ length: size }, (_, i) => path[Math.round((i * STEPS) / (size - 1))]);
}

export const sideOf = ({ x }: Vector3): number => (x > -0.25 ? 1 : -1);

/** Strands that grow round a root, and gather towards its tip. */
export function lock(root: Vector3, seed: number, count: number, size: number): Vector3[][] {
  const middle = comb(root, sideOf(root), size);
  return Array.from({ length: count }, (_, k) => {
    const scatter = (kind: number): Vector3 =>
      new Vector3(...[0, 1, 2].map((axis) => noise(seed * count + k, kind + axis) - 0.5));
    const stray = scatter(3).scale(k === 0 ? 0.022 : 0.007);
    return comb(root.add(scatter(0).scale(0.24)).normalize(), sideOf(root), size).map((point, i) =>
      Vector3.Lerp(point, middle[i], (0.65 * i) / size).add(stray.scale(i / size)),
    );
  });
}

function addPart(
  kit: Kit,
  parent: Mesh,
  colour: string,
  at: number[],
  size: number[],
  finish: 'matte' | 'gloss' = 'matte',
): Mesh {
  const part = kit.paint(MeshBuilder.CreateSphere('part', { segments: 16 }), colour, finish);
  part.parent = parent;
  part.position.fromArray(at);
  part.scaling.fromArray(size);
  return part;
}

export function createHead(kit: Kit, hairColour: string): Mesh {
  const head = kit.paint(MeshBuilder.CreateSphere('head', { diameter: 0.19, updatable: true }), SKIN, 'matte');
  head.updateMeshPositions((points) => {
    for (let at = 0; at < points.length; at += 3) {
      const jaw = Math.min(points[at + 1] / 0.095, 0) ** 2;
      points[at] *= 0.92 - 0.14 * jaw;
      points[at + 1] *= 1 + 0.25 * jaw;
      points[at + 2] += jaw * (0.042 - 0.25 * points[at + 2]);
    }
  }, true);
  addPart(kit, head, hairColour, [0, 0.016, -0.01], [0.182, 0.174, 0.186]);
  addPart(kit, head, SKIN, [0, -0.028, 0.094], [0.022, 0.036, 0.026]);
  addPart(kit, head, '#c2213d', [0, -0.066, 0.085], [0.04, 0.014, 0.014], 'gloss');
  addPart(kit, head, '#15131c', [0, 0.008, 0.098], [0.04, 0.006, 0.006], 'gloss');
  for (const side of [-1, 1])
    addPart(kit, head, '#15131c', [0.036 * side, 0, 0.091], [0.062, 0.05, 0.014], 'gloss').rotation.set(
      0,
      0.33 * side,
      0.2 * side,
    );
  return head;
}

/** The neck, the shoulders, and a plinth with a name on it. */
export function createBust(kit: Kit, x: number, name: string): void {
  const plinth = MeshBuilder.CreateBox('plinth', { width: 0.4, height: 0.09, depth: 0.22 });
  kit.paint(plinth, '#23263a').position.set(x, 0.045, 0);
  addPart(kit, plinth, SKIN, [0, HEAD_HEIGHT - 0.18, -0.005], [0.082, 0.3, 0.085]);
  addPart(kit, plinth, '#1d6f7a', [0, HEAD_HEIGHT - SHOULDER_DROP - 0.08, 0], [0.36, 0.19, 0.17]);
  const albedoTexture = new DynamicTexture('name', { width: 512, height: 112 }, kit.scene, true);
  albedoTexture.drawText(name, null, 76, '600 64px sans-serif', '#ffe9b8', '#23263a');
  const plate = kit.paint(MeshBuilder.CreatePlane('name', { width: 0.38, height: 0.083 }), '#ffffff', 'matte');
  plate.position.set(x, 0.045, 0.111);
  plate.scaling.z = -1;
  Object.assign(plate.material as PBRMaterial, { albedoTexture, backFaceCulling: false });
}
