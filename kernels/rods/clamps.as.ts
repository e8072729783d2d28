// The frames of a rod's edges between steps, and the edges that its pins hold.
import { Attachment } from '../contact/attachments.as';
import { element } from '../math/arrays.as';
import { vectorInLane } from '../math/doubles.as';
import { cross, dot, getX, getY, getZ, normalized, splat } from '../math/lanes.as';
import { compose, conjugate, fromRotationVector, rotate } from '../math/matrix.as';
import { messageAddress } from '../message.as';
import { Hook, Particles, advanceUnder } from '../particles/particles.as';
import { EdgeFrame, Rod, frameLane } from './rod.as';

/** The first director that the frame in a lane would have if its edge were swung to `tangent`. */
export function directorAlong(frame: usize, tangent: v128): v128 {
  const last = vectorInLane(frame), director = vectorInLane(frame + offsetof<EdgeFrame>('dx'));
  const carried = director - (last + tangent) * splat(dot(director, tangent) / (1.000001 + dot(last, tangent)));
  return normalized(rotate(fromRotationVector(tangent * splat(<f32>load<f64>(frame, offsetof<EdgeFrame>('turn')))), carried));
}

/** The rotation that takes x to the director and z to the tangent. */
export function orientationFrom(x: v128, z: v128): v128 {
  const y = cross(z, x), xx = getX(x), yy = getY(y), zz = getZ(z);
  const q = xx + yy + zz > 0 ? f32x4(getZ(y) - getY(z), getX(z) - getZ(x), getY(x) - getX(y), 1 + xx + yy + zz)
    : xx >= yy && xx >= zz ? f32x4(1 + xx - yy - zz, getY(x) + getX(y), getX(z) + getZ(x), getZ(y) - getY(z))
    : yy >= zz ? f32x4(getY(x) + getX(y), 1 - xx + yy - zz, getZ(y) + getY(z), getX(z) - getZ(x))
    : f32x4(getX(z) + getZ(x), getZ(y) + getY(z), 1 - xx - yy + zz, getY(x) - getX(y));
  return normalized(q);
}

/** Of the frame in a lane, which has just been measured. */
export function orientationOf(frame: usize): v128 {
  return orientationFrom(vectorInLane(frame + offsetof<EdgeFrame>('dx')), vectorInLane(frame));
}

/** Makes an attachment hold the edge at its node as it now is. Takes the far body's rotation (u). */
export function clampAttachment(attachment: Attachment): void {
  const end = attachment.end(0), rod = changetype<Rod>(end.body), held = max(i32x4.extract_lane(end.nodes, 0), rod.wound), node = rod.nexts[held] < 0 ? held - 1 : held;
  const tangent = normalized(rod.nodes[rod.nexts[node]] - rod.nodes[node]);
  attachment.frame = compose(conjugate(messageAddress().u), orientationFrom(directorAlong(frameLane(rod.frames, rod.places[node]), tangent), tangent));
  attachment.clamps = 1;
}

/** Gives the clamps their goals. Takes the rotation of the pins (u). */
export function turnClamps(rod: Rod): void {
  const rotation = messageAddress().u;
  for (let c = 0; c < rod.clampCount; c++) {
    const clamp = element(rod.clamps, c);
    clamp.tangent = rotate(rotation, clamp.restTangent);
    clamp.director = rotate(rotation, clamp.restDirector);
  }
}

/** Sets each clamped edge spinning so as to reach its goal with the step. */
export function aimClamps(rod: Rod): void {
  for (let c = 0; c < rod.clampCount; c++) {
    const clamp = element(rod.clamps, c), frame = frameLane(rod.frames, rod.places[clamp.node]), director = directorAlong(frame, clamp.tangent);
    const sine = dot(cross(director, clamp.director), clamp.tangent), cosine = dot(director, clamp.director);
    store<f64>(frame, (abs(sine) < 1e-3 && cosine > 0 ? sine : Mathf.atan2(sine, cosine)) / rod.timestep, offsetof<EdgeFrame>('spin'));
  }
}

export function advanceRod(body: Particles): void {
  advanceUnder(body, changetype<Rod>(body).impulses);
}

export function setRodHooks(rod: Rod): void {
  rod.advance = Hook.AdvanceRod;
}
