// The keys, the pointer and the camera of the level.
import { PointerEventTypes, Scalar, Vector3 } from '@babylonjs/core';
import RAPIER from '@dimforge/rapier3d-simd-compat';
import { getRigidPose } from 'pliant';
import type { Level } from '../../worlds/level.js';
import { GROUPS } from '../../worlds/level/groups.js';
import type { Intent } from '../../worlds/level/hero.js';
import { heightAt } from '../../worlds/level/land.js';
import { smoothStep } from '../../worlds/world.js';
import type { Kit } from '../kit.js';

const KEYS = {
  forward: ['KeyW', 'ArrowUp'],
  back: ['KeyS', 'ArrowDown'],
  left: ['KeyA', 'ArrowLeft'],
  right: ['KeyD', 'ArrowRight'],
  jump: ['Space'],
  throw: ['KeyF'],
  smash: ['KeyE'],
  respawn: ['KeyR'],
};

/** While it plays itself: the camera's bearing, its tilt and its distance, when she is at each x. */
const SHOTS = [
  [-18, 2.6, 1.44, 4.8],
  [-10, 2.1, 1.42, 6.2],
  [-4, 2.05, 1.3, 7],
  [0.5, 1.5, 1.33, 7.6],
  [4.5, 2.45, 1.35, 6],
  [7.8, 2.85, 1.4, 5.5],
  [9.4, 1.1, 1.3, 6],
  [11, 1.3, 1.22, 5.6],
  [14, 1.6, 1.2, 5.2],
  [16.5, 2.4, 1.35, 5.5],
  [18.8, 2.8, 1.4, 5.5],
  [20.4, 0.9, 1.33, 6],
  [24, 0.45, 1.44, 5.5],
];

export function takeControls(kit: Kit, level: Level): void {
  const { scene, stage, keys } = kit;
  const { hero } = level;
  /** Pressed since the last step, so that a tap between two steps is not lost. */
  const tapped = new Set<string>();
  let [destination, target]: (Vector3 | undefined)[] = [];
  const isDown = (action: keyof typeof KEYS): boolean => KEYS[action].some((key) => keys.has(key) || tapped.has(key));

  const player = (): Intent => {
    const [ahead, aside] = [+isDown('forward') - +isDown('back'), +isDown('right') - +isDown('left')];
    const [cos, sin] = [Math.cos(stage.camera.alpha), Math.sin(stage.camera.alpha)];
    const intent: Intent = {
      x: aside * sin - ahead * cos,
      z: -aside * cos - ahead * sin,
      jump: isDown('jump'),
      smash: isDown('smash'),
      respawn: isDown('respawn'),
      target: isDown('throw') ? hero.ahead(6, 1) : target,
    };
    const feet = hero.body.translation();
    const distance = destination ? Math.hypot(destination.x - feet.x, destination.z - feet.z) : 0;
    if (ahead || aside || distance < 0.2 || distance > 20 || level.cheered > 0) destination = undefined;
    if (destination) [intent.x, intent.z] = [(destination.x - feet.x) / distance, (destination.z - feet.z) / distance];
    tapped.clear();
    target = undefined;
    return intent;
  };

  const pressed = ({ code, target: field, ctrlKey, metaKey }: KeyboardEvent): void => {
    if (ctrlKey || metaKey || field instanceof HTMLInputElement || !Object.values(KEYS).flat().includes(code)) return;
    tapped.add(code);
    level.player = player;
  };
  addEventListener('keydown', pressed, { signal: kit.open.signal });
  const clicks = scene.onPointerObservable.add(() => {
    const { origin, direction } = scene.createPickingRay(scene.pointerX, scene.pointerY, null, stage.camera);
    const hit = kit.rigid.castRayAndGetNormal(new RAPIER.Ray(origin, direction), 40, true, undefined, GROUPS.footing);
    const point = origin.add(direction.scale(hit?.timeOfImpact ?? 20));
    if (hit && Math.abs(hit.normal.y) > 0.6) destination = point;
    else target = point;
    level.player = player;
  }, PointerEventTypes.POINTERTAP);
  kit.open.signal.addEventListener('abort', () => clicks.remove());
  kit.controls.addButton({ title: 'Let it play itself' }).on('click', () => (level.player = undefined));
}

export function followWithCamera(kit: Kit, level: Level): void {
  const { camera } = kit.stage;
  const follow = (seconds: number): void => {
    const { x, y, z } = getRigidPose(kit.physics, level.hero.body).position;
    const aim = new Vector3(x + (level.player ? 0 : 1.3), 0.6 * y + 1.15, z);
    // It cuts, rather than flies, to where she comes back.
    const share = Vector3.Distance(aim, camera.target) > 8 ? 1 : 1 - Math.exp(-5 * seconds);
    camera.target.addInPlace(aim.subtractInPlace(camera.target).scaleInPlace(share));
    if (!level.player) {
      const next = Math.max(
        SHOTS.findIndex(([at], i) => at > x || i === SHOTS.length - 1),
        1,
      );
      const [from, to] = [SHOTS[next - 1], SHOTS[next]];
      (['alpha', 'beta', 'radius'] as const).forEach((name, k) => {
        const wanted = Scalar.Lerp(from[k + 1], to[k + 1], smoothStep(from[0], to[0], x));
        camera[name] += (share < 1 ? share / 2 : 1) * (wanted - camera[name]);
      });
    }
    if (camera.position.y < heightAt(camera.position.x, camera.position.z) + 0.5) camera.beta -= seconds;
  };
  follow(0);
  kit.beforeFrame = follow;
}
