// Grabbing with the mouse, and throwing a ball at it.
import { Plane, type Ray, Vector3 } from '@babylonjs/core';
import { removeEntity } from 'bitecs';
import { castRay, getSurface, grab, moveAttachment } from 'pliant';
import type { Kit } from './kit.js';
import type { Stage } from './stage.js';

const THROW_SPEED = 11;

export class Pointer {
  private held: { kit: Kit; attachment: number; plane: Plane; offset: Vector3 } | undefined;

  constructor(
    private readonly stage: Stage,
    canvas: HTMLCanvasElement,
    private readonly currentKit: () => Kit | undefined,
  ) {
    // In the capture phase, so that the camera never hears of a press that grabs.
    addEventListener('pointerdown', (event) => event.target === canvas && this.press(event), true);
    addEventListener('pointermove', (event) => this.drag(event));
    addEventListener('pointerup', () => this.release());
    addEventListener('pointercancel', () => this.release());
  }

  /** Towards the pointer, or else at the middle of the view. */
  throwBall(atPointer: boolean): void {
    const { scene, camera } = this.stage;
    const aim =
      atPointer && scene.pointerX > 0
        ? this.rayAt(scene.pointerX, scene.pointerY).direction
        : camera.getForwardRay().direction;
    // Aimed high by as much as it will fall on the way.
    const lift = (9.81 * camera.radius) / THROW_SPEED / 2;
    this.currentKit()?.throwBall(camera.position, aim.scale(THROW_SPEED).addInPlaceFromFloats(0, lift, 0));
  }

  private rayAt(x: number, y: number): Ray {
    return this.stage.scene.createPickingRay(x, y, null, this.stage.camera);
  }

  private press(event: PointerEvent): void {
    const kit = this.currentKit();
    const ray = this.rayAt(event.clientX, event.clientY);
    const hit = kit && event.button === 0 && !this.held && castRay(kit.physics, ray.origin, ray.direction);
    if (!hit) return;
    event.stopPropagation();
    const point = new Vector3(hit.point.x, hit.point.y, hit.point.z);
    const offset = Vector3.FromArray(getSurface(kit.physics, hit.entity).positions, 3 * hit.vertex).subtract(point);
    const plane = Plane.FromPositionAndNormal(point, this.stage.camera.getForwardRay().direction);
    this.held = { kit, attachment: grab(kit.physics, hit.entity, hit.vertex), plane, offset };
  }

  private drag(event: PointerEvent): void {
    if (!this.held || this.held.kit !== this.currentKit()) return;
    const { kit, attachment, plane, offset } = this.held;
    const ray = this.rayAt(event.clientX, event.clientY);
    const distance = ray.intersectsPlane(plane);
    if (distance === null) return;
    const goal = ray.origin.add(ray.direction.scale(distance)).add(offset);
    moveAttachment(kit.physics, attachment, { x: goal.x, y: Math.max(goal.y, 0), z: goal.z });
  }

  private release(): void {
    if (this.held && this.held.kit === this.currentKit())
      removeEntity(this.held.kit.physics.world, this.held.attachment);
    this.held = undefined;
  }
}
