import { Color3, MeshBuilder, Quaternion, type TransformNode, Vector3 } from '@babylonjs/core';
import RAPIER from '@dimforge/rapier3d-simd-compat';
import suzanne from '@pmndrs/assets/models/suzi.glb.js';
import { addEmitter, addSmoke, addSystem, setEmitter, setWind } from 'pliant';
import { drawSmoke } from 'pliant/babylon';
import { loadModel } from '../gallery/models.js';
import type { Sample } from '../gallery/sample.js';

const BOUNDS = { min: new Vector3(-1.2, 0, -0.84), max: new Vector3(1.2, 2.64, 0.84) };
const HEIGHT = 0.85;

/** Round every tenth vertex of a model that is at the origin. */
function hullOf(model: TransformNode): RAPIER.ColliderDesc {
  const points = model.getChildMeshes().flatMap((mesh) => {
    const [positions, matrix] = [mesh.getVerticesData('position') ?? [], mesh.computeWorldMatrix(true)];
    const length = Math.floor(positions.length / 30);
    return Array.from({ length }, (_, i) => Vector3.TransformCoordinates(Vector3.FromArray(positions, 30 * i), matrix));
  });
  return RAPIER.ColliderDesc.convexHull(Float32Array.from(points.flatMap((point) => point.asArray())))!;
}

export const smoke: Sample = {
  title: 'Smoke',
  blurb: 'A hot plume parts round a moving head, and curls into its wake. Throw a ball through it, or raise a wind.',
  view: { distance: 5.6, height: 1.2, tilt: 1.42 },

  async build(kit) {
    const model = kit.paint(await loadModel(kit.scene, suzanne, 0.8), '#19c98c', 'gloss');
    const hull = hullOf(model);
    model.position.y = HEIGHT;
    const head = kit.addRigid(model, RAPIER.RigidBodyDesc.kinematicPositionBased(), hull);
    let seconds = 0;
    addSystem(kit.physics, 'beforeRigid', () => {
      seconds += kit.rigid.timestep;
      head.setNextKinematicTranslation({ x: 0.7 * Math.sin(1.1 * seconds), y: HEIGHT, z: 0 });
      head.setNextKinematicRotation(Quaternion.FromEulerAngles(0, 0.9 * Math.cos(1.1 * seconds) + 0.3, 0));
    });

    const bowl = MeshBuilder.CreateCylinder('bowl', { diameterTop: 0.5, diameterBottom: 0.34, height: 0.1 });
    kit.paint(bowl, '#2a2e3c', 'metal').position.y = 0.05;
    const plume = addSmoke(kit.physics, { bounds: BOUNDS, cellSize: 0.06, vorticity: 5 });
    const settings = { rate: 0.06, temperature: 140, wind: 0, color: new Color3(0.62, 0.5, 0.92) };
    const { rate, temperature, color } = settings;
    const fire = addEmitter(kit.physics, plume, { position: { x: 0, y: 0.18, z: 0 }, radius: 0.17, rate, temperature });
    drawSmoke(kit.physics, plume, kit.scene, { color, extinction: 40 });

    const { controls, physics } = kit;
    const stoke = (): void => setEmitter(physics, fire, { rate: settings.rate, temperature: settings.temperature });
    controls.addBinding(settings, 'rate', { label: 'rate, m³/s', min: 0, max: 0.2 }).on('change', stoke);
    controls.addBinding(settings, 'temperature', { label: 'heat, °C', min: -40, max: 400 }).on('change', stoke);
    controls
      .addBinding(settings, 'wind', { label: 'wind, m/s', min: -2, max: 2 })
      .on('change', ({ value }) => setWind(physics, { velocity: { x: value, y: 0, z: 0 }, gustSize: 3 }));
    controls.addBinding(settings, 'color', { color: { type: 'float' } });
  },
};
