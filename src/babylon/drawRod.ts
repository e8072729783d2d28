import { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import type { Scene } from '@babylonjs/core/scene.js';
import { type CentreLine, RodTube } from '../../geometry/rodTube.js';
import { checkInteger, checkOptions } from '../checks.js';
import type { Physics } from '../engine.js';
import { ropeOf } from '../ropes.js';
import { checkScene, followBody } from './strandMesh.js';

export interface TubeOptions {
  /** Faces round the tube. Default 10. */
  sides?: number;
}

const CALL = 'drawRod';
/** The curve between two points strays from the line by less than this share of their distance. */
const BULGE = 0.25;

/**
 * Makes a smooth, capped tube, in world space, that follows a rod through cuts and its winch. Its UVs stay with the
 * material: u goes once round, and v grows by 1 for each girth along it. Removing the rod disposes of the mesh.
 */
export function drawRod(physics: Physics, entity: number, scene: Scene, options: TubeOptions = {}): Mesh {
  const body = ropeOf(CALL, physics, entity);
  checkScene(CALL, scene);
  checkOptions(CALL, 'options', options, ['sides']);
  const sides = checkInteger(CALL, 'sides', options.sides ?? 10, 3, 64, 'Try 6 for a far rope, or 16 for a near one.');
  const { rods, shape, layer } = body;
  const mesh = new Mesh('rod', scene);
  let tube: RodTube;
  let line: CentreLine | undefined;

  const rebuild = (count: number): CentreLine => {
    tube = new RodTube(rods.strands, rods.radii, rods.restLengths, sides);
    mesh.setVerticesData('position', tube.positions, true);
    mesh.setVerticesData('normal', tube.normals, true);
    mesh.setVerticesData('uv', tube.uvs, true);
    mesh.setIndices(tube.indices, tube.positions.length / 3);
    const [points, directors] = [new Float32Array(3 * count), new Float32Array(3 * count)];
    return { points, directors, marks: new Float64Array(count), first: 0, firstLength: 0 };
  };

  const longest = rods.restLengths.reduce((most, length) => Math.max(most, length));
  return followBody(body, mesh, 1.5 * shape.thickness + BULGE * longest, ({ positions, normals }) => {
    const isNew = line?.marks.length !== body.nodeCount;
    if (!line || isNew) line = rebuild(body.nodeCount);
    const { nodes } = body.drawing;
    for (let i = 0; i < positions.length; i++) {
      const at = 3 * nodes[Math.floor(i / 3)] + (i % 3);
      line.points[at] = positions[i];
      line.directors[at] = normals[i];
    }
    const { clock } = layer.context;
    line.marks.set(body.marks);
    line.first = body.wound;
    const blend = body.startedStep === clock.step ? clock.blend : 1;
    line.firstLength = body.lengthOf(line.first, blend);
    if (body.winch) line.marks[line.first] = body.markAtWinch(blend);
    tube.follow(line);
    mesh.updateVerticesData('position', tube.positions);
    mesh.updateVerticesData('normal', tube.normals);
    if (isNew || body.winch) mesh.updateVerticesData('uv', tube.uvs);
  });
}
