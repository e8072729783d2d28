// The look of a crawler crane. Its boom reaches along x.
import { Mesh, MeshBuilder, Quaternion, TransformNode, Vector3 } from '@babylonjs/core';
import type { Finish, Kit } from './kit.js';
import { createSoftBox } from './shapes.js';

const [YELLOW, DARK] = ['#ffb81f', '#2a2e3c'];
const BAYS = 9;

function createStrut(from: Vector3, to: Vector3, diameter: number): Mesh {
  const span = to.subtract(from);
  const strut = MeshBuilder.CreateCylinder('strut', { height: span.length(), diameter, tessellation: 8 });
  strut.position = Vector3.Center(from, to);
  strut.rotationQuaternion = Quaternion.FromUnitVectorsToRef(Vector3.Up(), span.normalize(), new Quaternion());
  return strut;
}

function createBoom(foot: Vector3, tip: Vector3): Mesh {
  const up = Vector3.Cross(new Vector3(0, 0, 1), tip.subtract(foot)).normalize();
  const cornerAt = (bay: number, corner: number): Vector3 =>
    Vector3.Lerp(foot, tip, bay / BAYS)
      .add(up.scale((corner % 4 < 2 ? 0.16 : -0.16) * (bay % BAYS ? 1 : 0.1)))
      .addInPlaceFromFloats(0, 0, ((corner + 1) % 4 < 2 ? 1 : -1) * (0.26 - (0.13 * bay) / BAYS));
  const struts = Array.from({ length: 4 * BAYS }, (_, i) => {
    const [bay, corner] = [i >> 2, i & 3];
    const chord = createStrut(cornerAt(bay, corner), cornerAt(bay + 1, corner), 0.055);
    // The last bay is open, for the sheave.
    if (bay === BAYS - 1) return [chord];
    return [chord, createStrut(cornerAt(bay, corner + (bay & 1)), cornerAt(bay + 1, corner + 1 - (bay & 1)), 0.028)];
  });
  return Mesh.MergeMeshes(struts.flat())!;
}

/** Two spoked flanges about z, so that it can be seen to turn. */
function createReel(radius: number, rim: number, width: number): Mesh {
  const parts = [MeshBuilder.CreateCylinder('barrel', { height: width, diameter: 2 * radius })];
  for (const y of [-width / 2, width / 2]) {
    const flange = MeshBuilder.CreateTorus('flange', { diameter: 2 * rim - 0.04, thickness: 0.04, tessellation: 24 });
    flange.position.y = y;
    const ends = [0, 1, 2].map((k) => new Vector3(rim * Math.cos(1.047 * k), y, rim * Math.sin(1.047 * k)));
    parts.push(flange, ...ends.map((end) => createStrut(end, end.multiplyByFloats(-1, 1, -1), 0.04)));
  }
  const reel = Mesh.MergeMeshes(parts)!;
  reel.rotation.x = Math.PI / 2;
  return reel.bakeCurrentTransformIntoVertices();
}

/** `drum` and `sheave` are where those turn, from `base`. Returns the part that slews, and those two. */
export function createCrane(kit: Kit, base: Vector3, drum: Vector3, sheave: Vector3, radius: number) {
  const [tracks, upper] = ['tracks', 'upper'].map((name) =>
    Object.assign(new TransformNode(name), { position: base.clone() }),
  );
  const add = (parent: TransformNode, mesh: Mesh, at: Vector3, colour: string, finish?: Finish): Mesh =>
    Object.assign(kit.paint(mesh, colour, finish), { parent, position: at });
  const box = (x: number, y: number, z: number, round = 0.06): Mesh =>
    createSoftBox(kit.scene, new Vector3(x, y, z), round);
  for (const z of [-0.62, 0.62]) {
    add(tracks, box(2.1, 0.44, 0.4, 0.19), new Vector3(0, 0.22, z), DARK, 'matte');
    for (let i = -2; i <= 2; i++) {
      const axle = createStrut(new Vector3(0, 0, -0.21), new Vector3(0, 0, 0.21), 0.22);
      add(tracks, axle, new Vector3(0.4 * i, 0.22, z), YELLOW);
    }
  }
  add(tracks, MeshBuilder.CreateCylinder('ring', { height: 0.3, diameter: 1 }), new Vector3(0, 0.4, 0), DARK);
  add(upper, box(2, 0.34, 1.4), new Vector3(-0.2, 0.7, 0), YELLOW);
  add(upper, box(0.5, 0.8, 1.44, 0.1), new Vector3(-1.1, 0.95, 0), DARK);
  add(upper, box(0.72, 0.62, 0.44), new Vector3(0.35, 1.12, 0.5), '#9fd4ff');
  add(upper, box(0.8, 0.08, 0.5, 0.03), new Vector3(0.35, 1.45, 0.5), YELLOW);
  add(upper, createBoom(new Vector3(0.6, 0.85, 0), sheave), Vector3.Zero(), YELLOW);
  const [mast, stays] = [new Vector3(-1.05, 2.2, 0), [] as Mesh[]];
  for (const z of [-1, 1]) {
    const top = mast.add(new Vector3(0, 0, 0.25 * z));
    stays.push(createStrut(top, sheave.add(new Vector3(0, 0, 0.14 * z)), 0.018));
    for (const x of [-1.15, -0.1]) stays.push(createStrut(top, new Vector3(x, 0.85, 0.3 * z), 0.05));
  }
  add(upper, Mesh.MergeMeshes(stays)!, Vector3.Zero(), DARK);
  const reels = [drum, sheave].map((at) =>
    add(upper, createReel(radius, radius + 0.1, at === drum ? 0.44 : 0.13), at, '#ff2e55'),
  );
  return { upper, reels };
}
