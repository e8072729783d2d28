// Ties a body of particles to bones, by linear blend skinning. Each node has a place on the skin, which it may leave by
// no more than its maximum distance, and a normal there, against which it may sink by no more than its backstop.
import { Floats, Ints, Vectors, element } from '../math/arrays.as';
import { allX, allY, allZ, dot, larger, normalized, smaller, splat, xyz, zero } from '../math/lanes.as';
import { rotate } from '../math/matrix.as';
import { keepOutOfLimbs } from '../particles/limbs.as';
import { Hook, Particles, inverseMassOf } from '../particles/particles.as';

/** From the bind pose to the body's frame. */
@unmanaged
export class Bone {
  x: v128;
  y: v128;
  z: v128;
  position: v128;
}

@unmanaged
export class Tie {
  /** In the bind pose. */
  point: v128;
  normal: v128;
  /** Skinned at the start of the step, and their changes over it. */
  place: v128;
  placeChange: v128;
  outward: v128;
  outwardChange: v128;
  maxDistance: f32;
  backstop: f32;
}

/** The part of a character's motion over a step that its cloth does not feel: a turn about a pivot, and a shift. */
@unmanaged
export class Carry {
  pivot: v128;
  turn: v128;
  shift: v128;

  @inline moveOf(point: v128): v128 {
    const lever = point - this.pivot;
    return this.shift + (rotate(this.turn, lever) - lever);
  }
}

@unmanaged
export class Garment {
  /** How the character has turned between `drawnBones` and `shownBones`. */
  shownTurn: v128;
  ties: Tie;
  /** This many of each for each node, the heaviest first. */
  influenceCount: i32;
  bones: Ints;
  weights: Floats;
  startBones: Bone;
  endBones: Bone;
  /** The pose at the time within the step that is drawn, and the one that the game is showing. */
  drawnBones: Bone;
  shownBones: Bone;
  isShown: i32;
  /** That of this step, and that of the last. */
  carry: Carry;
  lastCarry: Carry;
  isCarried: i32;
}

/** Contacts may take a node this many node spacings past its maximum distance. */
const LEEWAY: f32 = 2;

const blend = changetype<Bone>(memory.data(64, 16));

/** @inline */
function skinOf(body: Particles): Garment {
  return changetype<Garment>(body.skin);
}

/** Hair is held by its pins alone. @inline */
function limitedCount(body: Particles): i32 {
  return body.isRod ? 0 : body.nodeCount;
}

/** Leaves a node's matrix in `blend`. @inline */
function blendBones(skin: Garment, pose: Bone, node: i32): void {
  let x = zero(), y = zero(), z = zero(), position = zero();
  for (let k = node * skin.influenceCount, end = k + skin.influenceCount; k < end && skin.weights[k] > 0; k++) {
    const bone = element(pose, skin.bones[k]), weight = skin.weights.splat(k);
    x = x + bone.x * weight; y = y + bone.y * weight; z = z + bone.z * weight;
    position = position + bone.position * weight;
  }
  blend.x = x; blend.y = y; blend.z = z;
  blend.position = position;
}

/** @inline */
function blended(v: v128): v128 {
  return blend.x * allX(v) + blend.y * allY(v) + blend.z * allZ(v);
}

/** @inline */
function placeOf(skin: Garment, pose: Bone, node: i32): v128 {
  blendBones(skin, pose, node);
  return blended(element(skin.ties, node).point) + blend.position;
}

/** Where a direction of the bind pose points at a node, at the end of the step. */
export function skinDirection(body: Particles, node: i32, direction: v128): v128 {
  blendBones(skinOf(body), skinOf(body).endBones, node);
  return blended(direction);
}

/** Puts every node on the skin, as it is at the end of the step. */
export function placeOnSkin(body: Particles): void {
  const skin = skinOf(body);
  for (let i = 0; i < body.nodeCount; i++) body.nodes[i] = placeOf(skin, skin.endBones, i);
}

/** Skins both ends of the step, and gives the pins their goals. */
export function aimSkin(body: Particles): void {
  const skin = skinOf(body);
  for (let i = 0, count = limitedCount(body); i < count; i++) {
    const tie = element(skin.ties, i);
    tie.place = placeOf(skin, skin.startBones, i);
    tie.outward = normalized(blended(tie.normal));
    tie.placeChange = placeOf(skin, skin.endBones, i) - tie.place;
    tie.outwardChange = normalized(blended(tie.normal)) - tie.outward;
  }
  for (let p = 0; p < body.pinCount; p++) body.pinGoals[p] = placeOf(skin, skin.endBones, body.pins[p]);
}

/**
 * Keeps each node's velocity within the carried frame as that frame changes its motion, which cancels the frame's
 * inertial, centrifugal and Coriolis forces. Moving the nodes instead would take them through colliders. The air
 * travels with that frame.
 */
export function carryVelocities(body: Particles): void {
  const carry = skinOf(body).carry, last = skinOf(body).lastCarry, h = splat(body.timestep);
  for (let i = 0, count = body.nodeCount; i < count; i++) {
    const node = body.nodes[i], move = body.velocities[i] * h, carried = carry.moveOf(node);
    body.velocities[i] = (carried + rotate(carry.turn, move - last.moveOf(node - move))) / h;
    if (body.isInAir) body.winds[i] = body.winds[i] + carried / h;
  }
}

/** Gives back what drag took for the carried motion. @inline */
function undoDrag(body: Particles, carry: Carry): void {
  const points = body.points, share = (splat(1) - body.retained) / splat(<f32>body.substeps);
  for (let i = 0, count = body.nodeCount; i < count; i++) {
    if (inverseMassOf(points[i]) > 0) points[i] = points[i] + carry.moveOf(body.startNodes[i]) * share;
  }
}

/** Moves each node to the nearest point of its ball that is not behind its backstop. That set is convex, so the two never fight. */
export function limitToSkin(body: Particles): void {
  const skin = skinOf(body), points = body.points, time = splat(<f32>(body.substep + 1) / <f32>body.substeps);
  if (skin.isCarried) undoDrag(body, skin.carry);
  for (let i = 0, count = limitedCount(body); i < count; i++) {
    const tie = element(skin.ties, i), point = points[i], reach = tie.maxDistance, backstop = tie.backstop;
    const away = xyz(point) - (tie.place + tie.placeChange * time), outward = tie.outward + tie.outwardChange * time;
    const squared = dot(away, away), height = dot(away, outward);
    if ((squared <= reach * reach && height >= -backstop) || inverseMassOf(point) == 0) continue;
    const kept = smaller(reach / sqrt(squared), 1);
    let allowed = away * splat(kept);
    if (height * kept < -backstop) {
      const across = away - outward * splat(height), room = larger(reach * reach - backstop * backstop, 0);
      allowed = across * splat(smaller(sqrt(room / (dot(across, across) + 1e-20)), 1)) - outward * splat(backstop);
    }
    points[i] = point + (allowed - away);
  }
}

/** A limit that drags cloth through itself, and the contacts that push it back, would throw it further each substep. */
export function confineToSkin(body: Particles): void {
  const skin = skinOf(body), points = body.points, time = <f32>(body.substep + 1) / <f32>body.substeps, leeway = LEEWAY * body.surface.spacing;
  let hasMoved = false;
  for (let i = 0, count = limitedCount(body); i < count; i++) {
    const tie = element(skin.ties, i), point = points[i], reach = tie.maxDistance + leeway;
    const away = xyz(point) - (tie.place + tie.placeChange * splat(time)), squared = dot(away, away);
    if (squared <= reach * reach || inverseMassOf(point) == 0) continue;
    points[i] = point + away * splat(reach / sqrt(squared) - 1);
    hasMoved = true;
  }
  if (hasMoved) keepOutOfLimbs(time);
}

export function setSkin(body: Particles, skin: Garment): void {
  body.skin = changetype<usize>(skin);
  body.limit = Hook.LimitToSkin;
  body.confine = Hook.ConfineToSkin;
}

/** Takes nodes that were drawn between steps to the pose that the game is showing, each with its offset from the skin. */
export function followShownPose(body: Particles, places: Vectors): void {
  const skin = skinOf(body);
  if (!skin.isShown) return;
  for (let i = 0, count = body.nodeCount; i < count; i++) {
    const offset = places[i] - placeOf(skin, skin.drawnBones, i);
    places[i] = placeOf(skin, skin.shownBones, i) + rotate(skin.shownTurn, offset);
  }
}
