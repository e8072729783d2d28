import type { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import type { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import { observe, onRemove, removeEntity } from 'bitecs';
import type { TracedSurface } from '../../geometry/cut/trace.js';
import { ZERO } from '../../geometry/vectors.js';
import type { GrainBody } from '../../systems/grains/grainBody.js';
import { type GrainsOptions, addGrainsAs } from '../addGrains.js';
import { type Physics, engineOf } from '../engine.js';
import { type FromTheNode, claimNode, inWorld } from './bindNode.js';
import { isSeen } from './followBody.js';
import { drawFragments } from './drawFragments.js';
import { type FragmentLook, Look } from './fragmentLook.js';

/** As `addGrains`'s, less what the node gives. A function given as `pinned` gets points in world space. */
export type GrainsMeshOptions = Omit<GrainsOptions, FromTheNode | 'centers'> & FragmentLook;

const CALL = 'addGrainsMesh';

/** The caller's own vertices come first in the surface, and no triangle uses them. */
function write(mesh: Mesh, body: GrainBody): void {
  const { positions, normals } = body.surface();
  const first = 3 * body.givenVertexCount;
  mesh.updateVerticesData('position', positions.subarray(first), true);
  mesh.updateVerticesData('normal', normals.subarray(first));
  for (const subMesh of mesh.subMeshes) if (!subMesh.IsGlobal) subMesh.setBoundingInfo(mesh.getBoundingInfo());
}

/**
 * Makes one body of grains of a mesh, or of all the meshes under a node, where they stand. They are hidden, and meshes with their
 * materials and UVs draw the body and its fragments. `onFragment` is called with each: the body gets a new one whenever it cracks.
 * Disposing of the node removes the body, and leaves its fragments.
 */
export function addGrainsMesh(physics: Physics, node: TransformNode, options: GrainsMeshOptions): number {
  const { layer, world, components, budget, clock } = engineOf(CALL, physics);
  const { placed, members, hold } = claimNode(CALL, node, options);
  const { innerMaterial, onFragment, ...others } = options ?? {};
  const lineage = addGrainsAs(CALL, physics, { ...others, ...placed, pinned: inWorld(placed, others.pinned) });
  const { entity } = lineage;
  drawFragments(physics, lineage, members, { innerMaterial, onFragment });
  const look = new Look(members, innerMaterial);
  let shown: { mesh: Mesh; traced: TracedSurface } | undefined;
  let [drawnVersion, drawnBlend] = [-1, -1];

  const replaceMesh = (body: GrainBody): Mesh => {
    const { traced } = body.drawing;
    const mesh = Object.assign(look.meshOf(traced, ZERO), { name: `${node.name} grains` });
    for (const kind of ['position', 'normal']) mesh.markVerticesDataAsUpdatable(kind);
    shown?.mesh.dispose();
    shown = { mesh, traced };
    drawnVersion = -1;
    for (const member of members) member.mesh.isVisible = false;
    onFragment?.(mesh, entity);
    return mesh;
  };

  const draw = (): void => {
    // While it is pending, the node stands in for it.
    const body = layer.bodyOf(entity) as GrainBody | undefined;
    if (!body) return;
    const mesh = shown?.traced === body.drawing.traced ? shown.mesh : replaceMesh(body);
    if (mesh.isDisposed()) return;
    if (body.poseVersion !== drawnVersion || (clock.blend !== drawnBlend && !body.isAsleep)) write(mesh, body);
    drawnVersion = body.poseVersion;
    drawnBlend = clock.blend;
    if (budget.report) components.SoftBody.visible[body.row] = Number(isSeen({ mesh }));
  };

  const drawing = node.getScene().onBeforeRenderTargetsRenderObservable.add(draw);
  const disposal = node.onDisposeObservable.add(() => removeEntity(world, entity));
  const letGo = hold();
  const stopWatching = observe(world, onRemove(components.SoftBody), (removed) => {
    if (removed !== entity) return;
    stopWatching();
    drawing.remove(true);
    disposal.remove(true);
    shown?.mesh.dispose();
    look.material.dispose();
    letGo();
  });
  draw();
  return entity;
}
