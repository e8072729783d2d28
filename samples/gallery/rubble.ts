// What the scenes of breaking things share.
import {
  Color3,
  DynamicTexture,
  MeshBuilder,
  PBRMaterial,
  PointerEventTypes,
  TransformNode,
  Vector3,
} from '@babylonjs/core';
import RAPIER from '@dimforge/rapier3d-simd-compat';
import { type Vector, addSystem } from 'pliant';
import type { BreakableMeshOptions } from 'pliant/babylon';
import type { Kit } from './kit.js';

/** Crack faces of one colour, and pieces that cast shadows. */
export function insideOf(kit: Kit, colour: string): Pick<BreakableMeshOptions, 'innerMaterial' | 'onFragment'> {
  const albedoColor = Color3.FromHexString(colour).toLinearSpace();
  const innerMaterial = Object.assign(new PBRMaterial('inside', kit.scene), {
    albedoColor,
    metallic: 0,
    roughness: 0.9,
  });
  return { innerMaterial, onFragment: (mesh) => void kit.paint(mesh) };
}

export function paintBricks(kit: Kit): DynamicTexture {
  const texture = new DynamicTexture('bricks', 1024, kit.scene, true);
  const canvas = texture.getContext();
  canvas.fillStyle = '#d9d2c5';
  canvas.fillRect(0, 0, 1024, 1024);
  for (let row = 0; row < 20; row++) {
    for (let column = -1; column < 12; column++) {
      canvas.fillStyle = `hsl(${8 + ((row * 7 + column * 13) % 11)} 62% ${38 + ((row * 5 + column * column * 3) % 12)}%)`;
      canvas.fillRect(85.3 * (column + (row % 2) / 2) + 2, 51.2 * row + 3, 81, 45);
    }
  }
  texture.update();
  return texture;
}

/** A fixed box, by its size and centre. */
export function addBeam(kit: Kit, [width, height, depth]: number[], place: number[], colour: string): void {
  const beam = kit.paint(MeshBuilder.CreateBox('beam', { width, height, depth }), colour, 'matte');
  beam.position.fromArray(place);
  kit.addRigid(beam, RAPIER.RigidBodyDesc.fixed(), RAPIER.ColliderDesc.cuboid(width / 2, height / 2, depth / 2));
}

/** Fires a steel ball of 1 kg, aimed high enough to hit. */
function fire(kit: Kit, from: Vector, target: Vector, speed: number): void {
  const ball = kit.paint(MeshBuilder.CreateSphere('shot', { diameter: 0.07, segments: 12 }), '#eef1f6', 'metal');
  const path = new Vector3(target.x, target.y, target.z).subtract(ball.position.set(from.x, from.y, from.z));
  const seconds = path.length() / speed;
  const { x, y, z } = path.scale(1 / seconds);
  const flight = RAPIER.RigidBodyDesc.dynamic()
    .setLinvel(x, y + 4.9 * seconds, z)
    .setAngularDamping(2);
  // Without this, a fast ball may step right over a thin pot.
  kit.addRigid(ball, flight.setCcdEnabled(true), RAPIER.ColliderDesc.ball(0.035).setMass(1));
}

/** Fires at each target in turn, one every so many steps, and then at whatever is clicked. */
export function addGun(kit: Kit, targets: Vector[], stepsApart: number, speed: number): void {
  const gun = { speed };
  let steps = 0;
  addSystem(kit.physics, 'beforeRigid', () => {
    const target = targets[++steps / stepsApart - 1];
    if (target) fire(kit, { x: target.x / 2, y: target.y, z: 2.5 }, target, gun.speed);
  });
  const { scene } = kit;
  const trigger = scene.onPointerObservable.add(() => {
    const { origin, direction } = scene.createPickingRay(scene.pointerX, scene.pointerY, null, kit.stage.camera);
    const hit = kit.rigid.castRay(new RAPIER.Ray(origin, direction), 50, true);
    fire(kit, origin, origin.add(direction.scale(hit?.timeOfImpact ?? 10)), gun.speed);
  }, PointerEventTypes.POINTERTAP);
  new TransformNode('gun', scene).onDisposeObservable.add(() => trigger.remove());
  kit.controls.addBinding(gun, 'speed', { label: 'shot, m/s', min: 2, max: 90, step: 1 });
}
