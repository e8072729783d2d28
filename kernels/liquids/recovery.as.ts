// Brings a liquid back from a step that went wrong or was cut short. Only its particles' places, materials and heat are kept.
import { nothing } from '../math/arrays.as';
import { Level } from '../grid/multigrid.as';
import { getX, higher, lower, splat, sumLanes, xyz, zero } from '../math/lanes.as';
import { lose } from './collide.as';
import { Liquid } from './liquid.as';
import { removeLost } from './particles.as';

/** Follow it with `startLiquid`. */
export function calmLiquid(liquid: Liquid): void {
  const inset = splat(0.01);
  for (let i = 0; i < liquid.count; i++) {
    const position = xyz(liquid.positions[i]);
    if (getX(position) >= 0 && isFinite(sumLanes(position))) liquid.positions[i] = xyz(higher(liquid.keptLow + inset, lower(liquid.keptHigh - inset, position)));
    else lose(liquid, i);
    liquid.velocities[i] = zero();
    if (!isFinite(liquid.temperatures[i])) liquid.temperatures[i] = liquid.airTemperature;
  }
  removeLost(liquid);
  liquid.slopes.clear(3 * liquid.count);
  if (liquid.isElastic) liquid.strains.clear(2 * liquid.count);
  liquid.settledCount = liquid.nozzleCount = liquid.heaterCount = liquid.speedingCount = 0;
  liquid.meanSpeed = liquid.topSpeed = liquid.topWarming = 0;
  liquid.lastFall = zero();
  liquid.levelsX = liquid.levelsY = liquid.levelsZ = nothing<Level>();
}
