// Grabbing with the mouse, and throwing a ball at it.
import { Plane, type Ray, Vector3 } from '@babylonjs/core';
import { hasComponent, removeEntity } from 'bitecs';
import { castRay, getSurface, grab, moveAttachment } from 'pliant';
import type { Kit } from './kit.js';
import type { Stage } from './stage.js';

const THROW_SPEED = 11;
/** m. */
const SWEEP_LENGTH = 30;
const CLICK_PIXELS = 4;

interface Hold {
  kit: Kit;
  plane: Plane;
  grips: { attachment: number; offset: Vector3 }[];
}

/** A grip goes with a body that is removed, or with the part of one that breaks off. Its id may then be another thing's. */
const gripsLeft = ({ kit: { physics }, grips }: Hold): Hold['grips'] =>
  grips.filter(({ attachment }) => hasComponent(physics.world, attachment, physics.components.Attachment));

export class Pointer {
  private held: Hold | undefined;
  /** The far end of the last ray of a sweep. */
  private swept: Vector3 | undefined;
  /** A press on a soft body that has not become a drag. */
  private click: { entity: number; x: number; y: number } | undefined;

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
    if (kit?.mouse.sweep && event.button === 0) {
      event.stopPropagation();
      this.swept = ray.origin.add(ray.direction.scale(SWEEP_LENGTH));
      return;
    }
    const hit = kit && event.button === 0 && !this.held && castRay(kit.physics, ray.origin, ray.direction);
    if (!hit) return;
    event.stopPropagation();
    const point = new Vector3(hit.point.x, hit.point.y, hit.point.z);
    const { positions } = getSurface(kit.physics, hit.entity);
    const grips = [];
    for (let vertex = 0; vertex < positions.length / 3; vertex++) {
      const offset = Vector3.FromArray(positions, 3 * vertex).subtractInPlace(point);
      if (vertex === hit.vertex || offset.length() < kit.mouse.reach)
        grips.push({ attachment: grab(kit.physics, hit.entity, vertex), offset });
    }
    const plane = Plane.FromPositionAndNormal(point, this.stage.camera.getForwardRay().direction);
    this.held = { kit, plane, grips };
    this.click = { entity: hit.entity, x: event.clientX, y: event.clientY };
  }

  private drag(event: PointerEvent): void {
    const ray = this.rayAt(event.clientX, event.clientY);
    if (this.click && Math.hypot(event.clientX - this.click.x, event.clientY - this.click.y) > CLICK_PIXELS)
      this.click = undefined;
    if (this.swept) {
      const from = this.swept;
      this.swept = ray.origin.add(ray.direction.scale(SWEEP_LENGTH));
      this.currentKit()?.mouse.sweep?.([this.stage.camera.position, from, this.swept]);
    }
    if (!this.held || this.held.kit !== this.currentKit()) return;
    const { kit, plane } = this.held;
    const distance = ray.intersectsPlane(plane);
    if (distance === null) return;
    for (const { attachment, offset } of gripsLeft(this.held)) {
      const goal = ray.origin.add(ray.direction.scale(distance)).add(offset);
      moveAttachment(kit.physics, attachment, { x: goal.x, y: Math.max(goal.y, 0), z: goal.z });
    }
  }

  private release(): void {
    if (this.held && this.held.kit === this.currentKit())
      for (const { attachment } of gripsLeft(this.held)) removeEntity(this.held.kit.physics.world, attachment);
    if (this.click && this.held?.kit === this.currentKit()) this.held?.kit.onClick?.(this.click.entity);
    this.held = this.swept = this.click = undefined;
  }
}
