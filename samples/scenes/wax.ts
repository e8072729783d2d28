import { Color3, type Mesh, MeshBuilder, type PBRMaterial, Vector3, VertexData } from '@babylonjs/core';
import RAPIER from '@dimforge/rapier3d-simd-compat';
import bunny from '@pmndrs/assets/models/bunny.glb.js';
import { addLiquid, addSystem, liquids, setColliderTemperature } from 'pliant';
import { loadModel } from '../gallery/models.js';
import type { Sample } from '../gallery/sample.js';
import { addBlock, showLiquid } from '../gallery/wetProps.js';

const { ColliderDesc, RigidBodyDesc } = RAPIER;
const PLATE = 0.1;

export const wax: Sample = {
  title: 'Melting wax',
  blurb:
    'A flame circles a wax model. The wax melts, runs, and sets again on the cold plate, unless you heat that too.',
  view: { distance: 1.9, height: 0.28 },

  async build(kit) {
    const { physics, scene } = kit;
    const plate = addBlock(kit, new Vector3(0.62, PLATE, 0.5), new Vector3(0, PLATE / 2, 0), '#4a5368', {
      finish: 'metal',
    });
    const heat = { plate: 10, flame: 180 };

    const model = await loadModel(scene, bunny, 0.5);
    const part = model.getChildMeshes<Mesh>().find((child) => child.getTotalVertices() > 0)!;
    const { positions, indices } = VertexData.ExtractFromMesh(part, true, true).transform(
      part.computeWorldMatrix(true),
    );
    model.dispose();
    const bounds = { min: { x: -0.7, y: 0, z: -0.7 }, max: { x: 0.7, y: 0.7, z: 0.7 } };
    const fill = { mesh: { positions: positions!, indices: indices! }, position: { x: 0, y: PLATE - 0.01, z: 0 } };
    showLiquid(kit, addLiquid(physics, { bounds, cellSize: 0.02, material: { ...liquids.wax, viscosity: 100 }, fill }));

    const glow = kit.paint(MeshBuilder.CreateSphere('flame', { diameter: 0.045, diameterY: 0.08 }, scene), '#ffb347');
    (glow.material as PBRMaterial).emissiveColor = new Color3(0.8, 0.35, 0);
    const flame = kit.addRigid(glow, RigidBodyDesc.kinematicPositionBased(), ColliderDesc.ball(0.24).setSensor(true));
    let seconds = 0;
    const moveFlame = (): Vector3 => {
      const [angle, height] = [1.1 * seconds + 0.5, 0.2 + 0.4 / (1 + 0.02 * seconds ** 2)];
      seconds += kit.rigid.timestep;
      return new Vector3(0.27 * Math.cos(angle), height, 0.22 * Math.sin(angle));
    };
    flame.setTranslation(moveFlame(), false);
    addSystem(physics, 'beforeRigid', () => {
      flame.setNextKinematicTranslation(moveFlame());
      setColliderTemperature(physics, flame.collider(0), heat.flame);
      setColliderTemperature(physics, plate.collider(0), heat.plate);
    });
    kit.controls.addBinding(heat, 'flame', { label: 'flame, °C', min: 20, max: 500, step: 10 });
    kit.controls.addBinding(heat, 'plate', { label: 'plate, °C', min: 0, max: 300, step: 10 });
  },
};
