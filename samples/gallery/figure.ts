// A skinned Babylon figure for the runner's bones, turned from outlines, and plain meshes for it to wear.
import { Bone, Color3, Matrix, Mesh, type Scene, Skeleton, Vector3, VertexData } from '@babylonjs/core';
import type { Vector } from 'pliant';
import { type Outline, type Shape, arc, lathe, moved, sheet } from '../worlds/lathe.js';
import { type Gait, JOINTS, SIDES, boneOf } from '../worlds/runner.js';

/** Bones from the top down, with the heights at which one gives way to the next between them. */
type Chain = (string | number)[];

interface Piece extends Shape {
  chain: Chain;
  colourAt(point: Vector, vertex: number): string;
}

const [SUIT, SKIN, LEATHER, GOLD, DARK] = ['#1f4fd8', '#f0b48c', '#b3122f', '#ffc233', '#1b2036'];
/** Weights change from one bone to the next over this height, m. */
const BLEND = 0.09;

/** A smooth outline through radius and height pairs, by cutting its corners. */
function rounded(...numbers: number[]): Outline {
  let outline = Array.from({ length: numbers.length / 2 }, (_, i) => numbers.slice(2 * i, 2 * i + 2)) as Outline;
  for (let pass = 0; pass < 2; pass++) {
    const cuts = outline
      .slice(1)
      .flatMap((to, i) => [0.25, 0.75].map((t) => to.map((value, k) => outline[i][k] + t * (value - outline[i][k]))));
    outline = [outline[0], ...(cuts as Outline), outline.at(-1)!];
  }
  return outline;
}

function piece(outline: Outline, colour: string, chain: Chain, place = (point: Vector) => point): Piece {
  return { ...moved(lathe(outline, 20), place), chain, colourAt: () => colour };
}

const ball = (centre: number[], radii: number[], colour: string, bone: string): Piece =>
  piece(arc([0, 0], 1, -1, 1, 12), colour, [bone], ({ x, y, z }) => ({
    x: centre[0] + radii[0] * x,
    y: centre[1] + radii[1] * y,
    z: centre[2] + radii[2] * z,
  }));

function bodyPieces(hair: string): Piece[] {
  const flatten = ({ x, y, z }: Vector): Vector => ({ x, y, z: 0.72 * z });
  const spine = ['head', 1.51, 'chest', 1.13, 'hips'];
  const torso = rounded(0, 0.83, 0.13, 0.84, 0.15, 0.95, 0.11, 1.08, 0.15, 1.27, 0.175, 1.41, 0.05, 1.46, 0, 1.46);
  return [
    piece(torso, SUIT, spine, flatten),
    piece(arc([0.128, 1.04], 0.02, -1, 3, 8), GOLD, ['hips'], ({ x, y, z }) => ({ x, y, z: 0.8 * z })),
    piece(arc([0.078, 1.455], 0.024, -1, 3, 8), LEATHER, ['chest']),
    piece(rounded(0.045, 1.43, 0.036, 1.5, 0.042, 1.57), SKIN, spine),
    ball([0, 1.43, 0.095], [0.028, 0.028, 0.014], GOLD, 'chest'),
    ball([0, 1.63, 0.012], [0.088, 0.108, 0.096], SKIN, 'head'),
    ball([0, 1.662, -0.016], [0.099, 0.098, 0.106], hair, 'head'),
    ball([0, 1.74, -0.095], [0.052, 0.052, 0.052], hair, 'head'),
    ball([0, 1.615, 0.106], [0.011, 0.015, 0.012], SKIN, 'head'),
    ...SIDES.flatMap(([side, sign]) => {
      const leg = ['hips', 0.92, `${side} thigh`, 0.5, `${side} shin`, 0.08, `${side} foot`];
      const arm = [`${side} arm`, 1.13, `${side} forearm`];
      const toLeg = ({ x, y, z }: Vector): Vector => ({ x: x + 0.078 * sign, y, z });
      const toArm = ({ x, y, z }: Vector): Vector => ({ x: x + sign * (0.185 + 0.25 * (1.39 - y)), y, z });
      return [
        piece(rounded(0.04, 0.36, 0.047, 0.42, 0.044, 0.51, 0.066, 0.7, 0.07, 0.9, 0, 0.96), DARK, leg, toLeg),
        piece(rounded(0.036, 0.04, 0.03, 0.13, 0.054, 0.3, 0.053, 0.42, 0.04, 0.42), LEATHER, leg, toLeg),
        ball([0.078 * sign, 0.042, 0.055], [0.042, 0.042, 0.12], LEATHER, `${side} foot`),
        piece(rounded(0.026, 0.97, 0.036, 1.06, 0.03, 1.14, 0.043, 1.28, 0.05, 1.43, 0, 1.437), SUIT, arm, toArm),
        piece(rounded(0.024, 0.9, 0.027, 0.94, 0.042, 1.03, 0.03, 1.03), GOLD, arm, toArm),
        ball([0.314 * sign, 0.872, 0], [0.033, 0.046, 0.04], SKIN, `${side} forearm`),
        ball([0.034 * sign, 1.642, 0.097], [0.01, 0.014, 0.007], DARK, 'head'),
      ];
    }),
  ];
}

/** Four bones and their weights. */
function influencesAt(chain: Chain, y: number): [number[], number[]] {
  const below = (at: number): number => {
    const t = at < 0 ? 1 : Math.min(Math.max((((chain[at] as number) ?? -Infinity) - y) / BLEND + 0.5, 0), 1);
    return t * t * (3 - 2 * t);
  };
  const slots = [0, 2, 4, 6];
  return [
    slots.map((at) => Math.max(boneOf(chain[at] as string), 0)),
    slots.map((at) => below(at - 1) - below(at + 1)),
  ];
}

/** With no skeleton, it has no weights either. */
function createMesh(name: string, scene: Scene, pieces: Piece[], skeleton?: Skeleton): Mesh {
  const [positions, indices, normals, colors, matricesIndices, matricesWeights]: number[][] = [[], [], [], [], [], []];
  for (const part of pieces) {
    // Babylon's fronts are clockwise.
    indices.push(...part.indices.map((vertex) => vertex + positions.length / 3).reverse());
    for (let vertex = 0; vertex < part.positions.length / 3; vertex++) {
      const point = Vector3.FromArray(part.positions, 3 * vertex);
      const [bones, weights] = influencesAt(part.chain, point.y);
      positions.push(...point.asArray());
      colors.push(...Color3.FromHexString(part.colourAt(point, vertex)).toLinearSpace().asArray(), 1);
      matricesIndices.push(...bones);
      matricesWeights.push(...weights);
    }
  }
  VertexData.ComputeNormals(positions, indices, normals);
  const mesh = new Mesh(name, scene);
  const skin = skeleton && { matricesIndices, matricesWeights };
  Object.assign(new VertexData(), { positions, indices, normals, colors, ...skin }).applyToMesh(mesh);
  mesh.skeleton = skeleton ?? null;
  return mesh;
}

export function createFigure(scene: Scene, hair = '#4a2617'): Mesh {
  const skeleton = new Skeleton('figure', 'figure', scene);
  const bones: Bone[] = [];
  for (const { name, parent, at } of JOINTS) {
    const { x, y, z } = at.subtract(JOINTS[parent]?.at ?? Vector3.Zero());
    bones.push(new Bone(name, skeleton, bones[parent], Matrix.Translation(x, y, z)));
  }
  return createMesh('figure', scene, bodyPieces(hair), skeleton);
}

/** The mesh carries the travel, so that its bounds go along, and the bones carry the rest. */
export function poseFigure(figure: Mesh, { positions: [hips], rotations }: Gait): void {
  const { bones } = figure.skeleton!;
  figure.position.set(hips.x, 0, hips.z);
  bones[0].position = new Vector3(0, hips.y, 0);
  bones.forEach((bone, i) => (bone.rotationQuaternion = rotations[i]));
}

export const WAIST = 1.04;

/** It has no bones of its own. */
export function createSkirt(figure: Mesh, rings = 13, sides = 48): Mesh {
  const outline: Outline = Array.from({ length: rings }, (_, ring) => {
    const down = 1 - ring / (rings - 1);
    return [0.135 + 0.2 * down ** 0.85, WAIST - 0.37 * down];
  });
  const shape = moved(lathe(outline, sides), ({ x, y, z }) => ({ x, y, z: z * (0.8 + 0.54 * (WAIST - y)) }));
  const colourAt = (_: Vector, vertex: number): string => (Math.floor(vertex / sides) === 1 ? SUIT : '#f4f1e8');
  const skirt = createMesh('skirt', figure.getScene(), [{ ...shape, chain: [], colourAt }]);
  skirt.parent = figure;
  return skirt;
}

/** It is skinned to the chest. Its first `columns` vertices are its collar. */
export function createCape(figure: Mesh, rows = 26, columns = 21): Mesh {
  const shape = sheet(rows, columns, (down, across) => {
    const angle = 1.35 * (2 * across - 1);
    const [width, back] = [0.095 + 0.36 * down ** 0.7, 0.15 * Math.tanh(9 * down)];
    const depth = (0.095 + 0.12 * down) * Math.cos(angle);
    return { x: width * Math.sin(angle), y: 1.46 - 0.88 * down ** 1.2, z: -back - depth };
  });
  const colourAt = (_: Vector, vertex: number): string => (vertex >= (rows - 1) * columns ? GOLD : '#e3173e');
  const cape = createMesh('cape', figure.getScene(), [{ ...shape, chain: ['chest'], colourAt }], figure.skeleton!);
  cape.parent = figure;
  return cape;
}
