// Contacts of a sheet's triangles with the round corners of dynamic bodies. A fast ball drags a net into a funnel within
// one step, and would slide out along the planes that were found while it was flat. So each substep aims the next.
import { Grip } from '../contact/constraint.as';
import { INSIDE, foot, fromTriangle } from '../contact/sheetCorners.as';
import { Buffer } from '../host.as';
import { Ints, element } from '../math/arrays.as';
import { cross, dot, length, splat, xyz } from '../math/lanes.as';
import { inverseMassOf } from './particles.as';
import { Row } from './row.as';

@unmanaged
class Ball {
  /** Its centre at the start of the step: from the sheet's origin, and from its own body's. */
  centre: v128;
  lever: v128;
  row: Row;
}

const balls = changetype<Buffer>(memory.data(16, 16));
let ballCount = 0;

export function clearBalls(): void {
  ballCount = 0;
}

export function addBall(row: Row): void {
  const ball = element(changetype<Ball>(balls.reserve((ballCount + 1) * ((offsetof<Ball>() + 15) & ~15))), ballCount++);
  ball.row = row;
  ball.lever = row.far.lever - row.axis * splat(row.constraint.ballRadius);
  ball.centre = ball.lever + row.owner.offsetTo(row.far.body);
}

function aim(ball: Ball, time: v128): void {
  const row = ball.row, rigid = row.far.body, points = row.owner.points, corners = changetype<Ints>(row.constraint.triangle), radius = row.constraint.ballRadius;
  const centre = ball.centre + (rigid.rigidMove(ball.lever) + rigid.pendingTravel + cross(rigid.pendingSpin, ball.lever)) * time, a = xyz(points[corners[0]]);
  const away = fromTriangle(centre - a, xyz(points[corners[1]]) - a, xyz(points[corners[2]]) - a), distance = length(away);
  if (distance < 1e-6) return;
  const side: f32 = foot.place == INSIDE && dot(away, row.axis) > 0 ? -1 : 1;
  row.axis = away / splat(-side * distance);
  row.far.hold(rigid, Grip.Surface, ball.lever + row.axis * splat(radius));
  row.slope = -rigid.rigidMove(row.far.lever);
  row.weights = f32x4(1 - foot.u - foot.v, foot.u, foot.v, 0);
  row.count = 3;
  row.mobility = 0;
  for (let k = 0; k < 3; k++) {
    row.addressList[k] = changetype<i32>(points.from(corners[k]));
    row.mobility += row.weightList[k] * row.weightList[k] * inverseMassOf(points[corners[k]]);
  }
  row.held = row.axis * splat(side * distance - radius - row.owner.surface.skin);
  row.start = row.start + row.held - row.error(time);
}

/** `time` is the share of the step that has passed. */
export function aimBalls(time: f32): void {
  for (let i = 0; i < ballCount; i++) aim(element(changetype<Ball>(balls.address), i), splat(time));
}
