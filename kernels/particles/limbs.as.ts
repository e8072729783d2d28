// Contacts with kinematic capsules and balls that move, as limbs do. In one step cloth can slide right round one, so the
// plane that was found at the start would cut into it, and shove the cloth into the next. Each substep aims it afresh.
import { Collider } from '../contact/collider.as';
import { RECOVERY_RATE } from '../contact/contacts.as';
import { bluntClearance } from '../contact/sheetCorners.as';
import { Buffer } from '../host.as';
import { element } from '../math/arrays.as';
import { dot, larger, length, smaller, splat, xyz } from '../math/lanes.as';
import { Row } from './row.as';

/** A vertex and a capsule, in the frame of the vertex's body. Each pair of values is one at the start, and its change over the step. */
@unmanaged
class Limb {
  centre: v128;
  travel: v128;
  /** From the centre to one end of the axis. */
  half: v128;
  swing: v128;
  /** How far from the axis the vertex is kept. */
  reach: f32;
  reachChange: f32;
  row: Row;

  /** To the vertex, from the nearest point of the axis. */
  @inline away(time: v128): v128 {
    const p = xyz(v128.load(this.row.addressList[0])) - (this.centre + this.travel * time), half = this.half + this.swing * time;
    return p - half * splat(smaller(larger(dot(p, half) / (dot(half, half) + 1e-30), -1), 1));
  }
}

const limbs = changetype<Buffer>(memory.data(16, 16));
let limbCount = 0;

export function clearLimbs(): void {
  limbCount = 0;
}

export function addLimb(row: Row): void {
  const limb = element(changetype<Limb>(limbs.reserve((limbCount + 1) * ((offsetof<Limb>() + 15) & ~15))), limbCount++);
  const collider = changetype<Collider>(row.constraint.limb), rigid = collider.body, sheet = row.owner;
  limb.row = row;
  limb.centre = -collider.rotation.times(collider.localOrigin(sheet));
  const lever = limb.centre + rigid.offsetTo(sheet);
  limb.travel = rigid.travel + rigid.rotation.times(rigid.startRotation.transposeTimes(lever)) - lever;
  limb.half = collider.rotation.times(collider.size);
  limb.swing = rigid.rotation.times(rigid.startRotation.transposeTimes(limb.half)) - limb.half;
  const reach = collider.radius + sheet.surface.skin + larger(bluntClearance(sheet, collider), 0);
  const overlap = smaller(length(limb.away(splat(0))) - reach, 0);
  limb.reach = reach + overlap;
  limb.reachChange = -RECOVERY_RATE * overlap;
}

/** `time` is the share of the step that has passed. The part of each error that friction acts on is kept. */
export function aimLimbs(time: f32): void {
  const share = splat(time);
  for (let i = 0; i < limbCount; i++) {
    const limb = element(changetype<Limb>(limbs.address), i), row = limb.row, away = limb.away(share), distance = length(away);
    if (distance < 1e-6) continue;
    row.axis = away / splat(distance);
    row.start = row.start + row.axis * splat(distance - limb.reach - limb.reachChange * time - dot(row.error(share), row.axis));
  }
}

/** Other cloth may have pressed a vertex into the gap that it keeps from a limb. It goes no further than half way. */
export function keepOutOfLimbs(time: f32): void {
  const share = splat(time);
  for (let i = 0; i < limbCount; i++) {
    const limb = element(changetype<Limb>(limbs.address), i), away = limb.away(share), distance = length(away);
    const depth = limb.reach + limb.reachChange * time - 0.5 * limb.row.owner.surface.skin - distance, address = limb.row.addressList[0];
    if (depth > 0 && distance > 1e-6) v128.store(address, v128.load(address) + away * splat(depth / distance));
  }
}
