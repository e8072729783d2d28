// A liquid's drag on each node. Like the air's, it is part of the Newton system.
// @doubles
import { Wetting } from '../contact/fluidLoad.as';
import { element, exists } from '../math/arrays.as';
import { both, bothX, bothY, bothZ, dot3 } from '../math/doubles.as';
import { addToNode, flowPast } from './air.as';
import { Batch } from './rod.as';

const dry = changetype<Wetting>(memory.data(48, 16));

export function addLiquidDrag(batch: Batch): void {
  const rod = batch.rod, h = both(rod.substepSeconds);
  for (let load = rod.fluidLoad; exists(load); load = load.next) {
    for (let i = 0; i < batch.count; i++) {
      const slot = element(batch.slots, i), work = element(batch.work, i);
      const first = <u32>slot.node0 < <u32>load.count ? element(load.wettings, slot.node0) : dry;
      const second = <u32>slot.node1 < <u32>load.count ? element(load.wettings, slot.node1) : dry;
      if (first.across + second.across == 0) continue;
      // A strand's last node has no edge of its own.
      const frame = element(batch.frames, i > 0 && i == batch.count - 1 ? i - 1 : i), tx = frame.tx, ty = frame.ty, tz = frame.tz;
      const a = flowPast(rod, slot.node0, first.current), b = flowPast(rod, slot.node1, second.current);
      const ux = bothX(a, b) - work.ux, uy = bothY(a, b) - work.uy, uz = bothZ(a, b) - work.uz;
      const across = f64x2(first.across, second.across) * h, excess = f64x2(first.along, second.along) * h - across;
      const gx = tx * excess, gy = ty * excess, gz = tz * excess, along = dot3(ux, uy, uz, tx, ty, tz);
      addToNode(element(batch.equations, 4 * i), ux * across + gx * along, uy * across + gy * along, uz * across + gz * along,
        across + gx * tx, gx * ty, gx * tz, across + gy * ty, gy * tz, across + gz * tz);
    }
  }
}
