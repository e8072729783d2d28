// Moves a grid's obstacles and movers along their paths, so that each of several short steps meets them where they then were.
import { element } from '../math/arrays.as';
import { higher, length, lower, splat, xyz } from '../math/lanes.as';
import { fromRotationVector, rotate } from '../math/matrix.as';
import { Grid } from './grid.as';

/** Back in time if `seconds` is negative. The obstacles' bounds then grow to hold the whole path. */
export function moveObstacles(grid: Grid, seconds: f32): void {
  const size = splat(grid.cellSize);
  for (let i = 0; i < grid.obstacleCount; i++) {
    const obstacle = element(grid.obstacles, i), mover = element(grid.movers, obstacle.mover);
    if (obstacle.mover < 0) continue;
    const angle = mover.turn * splat(seconds), turn = fromRotationVector(angle), travel = mover.travel * splat(seconds);
    const centre = mover.centre * size, rotation = obstacle.rotation, localCentre = obstacle.toLocal(centre);
    rotation.set(rotate(turn, rotation.x), rotate(turn, rotation.y), rotate(turn, rotation.z));
    obstacle.localOrigin = localCentre - rotation.transposeTimes(centre + travel);
    if (seconds > 0) continue;
    const swing = splat(length(angle) * length(xyz(higher(obstacle.high - centre, centre - obstacle.low))));
    obstacle.low = lower(obstacle.low, obstacle.low + travel) - swing;
    obstacle.high = higher(obstacle.high, obstacle.high + travel) + swing;
  }
  for (let m = 0; m < grid.moverCount; m++) {
    const mover = element(grid.movers, m);
    mover.centre = mover.centre + (mover.travel * splat(seconds)) / size;
  }
}
