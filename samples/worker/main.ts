// The page. It has the renderer, and no Pliant or Rapier.
import * as THREE from 'three';
import { RoundedBoxGeometry } from 'three/addons/geometries/RoundedBoxGeometry.js';
import { Studio, isPaused, paint } from '../three/studio.js';
import type { BodyOrder, Frame, Order } from './messages.js';

const COLORS = ['#ff3d7f', '#ffc21a', '#19c98c', '#2f6bff', '#ff7a1a', '#9a5cf0'];
const SHAPES = [
  () => new RoundedBoxGeometry(0.3, 0.3, 0.3, 3, 0.06),
  () => new THREE.TorusGeometry(0.15, 0.07, 12, 24).rotateX(1.2),
  () => new THREE.SphereGeometry(0.17, 24, 16),
];

const studio = new Studio([2, 2.4, 4.4], [0, 0.65, 0]);
const worker = new Worker(new URL('./simulation.ts', import.meta.url), { type: 'module' });
const send = (order: Order, transfer: Transferable[] = []): void => worker.postMessage(order, transfer);
const output = document.querySelector('output')!;
const [meshes, bodies]: [THREE.Mesh[], BodyOrder[]] = [[], []];

/** The worker sends vertices in world space, so the mesh itself stays at the origin. */
function addBody(
  kind: BodyOrder['kind'],
  geometry: THREE.BufferGeometry,
  material: THREE.Material,
  position: THREE.Vector3,
): void {
  const { position: points, normal } = geometry.attributes;
  const mesh = { positions: points.array.slice(), normals: normal.array.slice(), indices: geometry.index?.array };
  bodies.push({ kind, mesh, position });
  meshes.push(studio.add(geometry.translate(position.x, position.y, position.z), material));
}

addBody(
  'sheet',
  new THREE.PlaneGeometry(2, 1.3, 24, 16).rotateX(-Math.PI / 2),
  paint('#fff1d6', 'fabric'),
  new THREE.Vector3(0, 0.9, 0),
);
for (const x of [-1.02, 1.02]) {
  studio.add(new THREE.CapsuleGeometry(0.03, 1.4).rotateX(Math.PI / 2), paint('#39405a'), x, 0.9, 0);
  for (const z of [-0.7, 0.7]) studio.add(new THREE.CylinderGeometry(0.03, 0.03, 0.9), paint('#39405a'), x, 0.45, z);
}
for (let i = 0; i < 12; i++) {
  const place = new THREE.Vector3(0.45 * Math.cos(2.4 * i), 1.2 + 0.22 * i, 0.25 * Math.sin(2.4 * i));
  addBody('jelly', SHAPES[i % 3](), paint(COLORS[(i + (i >> 2)) % 6], 'gloss'), place);
}
send({ type: 'build', bodies });

/** The one buffer goes to and fro. While the worker has it, the page draws the last frame again and time is owed. */
let spare: Float32Array | undefined = new Float32Array(
  bodies.reduce((sum, { mesh }) => sum + 2 * mesh.positions.length, 0),
);
let owedSeconds = 0;

function advance(seconds: number): void {
  owedSeconds += seconds;
  if (!spare) return;
  send({ type: 'frame', seconds: owedSeconds, vertices: spare }, [spare.buffer]);
  [spare, owedSeconds] = [undefined, 0];
}

worker.addEventListener('message', ({ data: { vertices, stepMs } }: MessageEvent<Frame>) => {
  let at = 0;
  for (const { geometry } of meshes) {
    for (const attribute of [geometry.attributes.position, geometry.attributes.normal]) {
      attribute.array.set(vertices.subarray(at, (at += attribute.array.length)));
      attribute.needsUpdate = true;
    }
    geometry.computeBoundingSphere();
  }
  spare = vertices;
  output.value = `· ${stepMs.toFixed(1)} ms in the worker`;
});
worker.addEventListener('error', ({ message }) => (output.value = `· ${message}`));

studio.listen({
  grab({ origin, direction }) {
    const [hit] = new THREE.Raycaster(origin, direction).intersectObjects<THREE.Mesh>(meshes);
    if (hit) send({ type: 'grab', body: meshes.indexOf(hit.object), vertex: hit.face!.a });
    return hit?.distance;
  },
  move: (point) => send({ type: 'move', point }),
  release: () => send({ type: 'release' }),
});

if (isPaused) Object.assign(window, { sample: { studio, advance, worker, meshes } });
else studio.play(advance);
