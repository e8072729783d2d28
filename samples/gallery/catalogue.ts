// The gallery's scenes, by subject and then by the name of their source file. The first one opens first.
import { balloons } from '../scenes/balloons.js';
import { bridge } from '../scenes/bridge.js';
import { car } from '../scenes/car.js';
import { crane } from '../scenes/crane.js';
import { crash } from '../scenes/crash.js';
import { crumble } from '../scenes/crumble.js';
import { cups } from '../scenes/cups.js';
import { damBreak } from '../scenes/damBreak.js';
import { damping } from '../scenes/damping.js';
import { flags } from '../scenes/flags.js';
import { forest } from '../scenes/forest.js';
import { goal } from '../scenes/goal.js';
import { grass } from '../scenes/grass.js';
import { hairstyle } from '../scenes/hairstyle.js';
import { heap } from '../scenes/heap.js';
import { honey } from '../scenes/honey.js';
import { jellyModels } from '../scenes/jellyModels.js';
import { knots } from '../scenes/knots.js';
import { leaningPile } from '../scenes/leaningPile.js';
import { level } from '../scenes/level.js';
import { pachinko } from '../scenes/pachinko.js';
import { plank } from '../scenes/plank.js';
import { plant } from '../scenes/plant.js';
import { props } from '../scenes/props.js';
import { rubberToSteel } from '../scenes/rubberToSteel.js';
import { ruler } from '../scenes/ruler.js';
import { runner } from '../scenes/runner.js';
import { sheets } from '../scenes/sheets.js';
import { slime } from '../scenes/slime.js';
import { smoke } from '../scenes/smoke.js';
import { shootingGallery } from '../scenes/shootingGallery.js';
import { slicing } from '../scenes/slicing.js';
import { stress } from '../scenes/stress.js';
import { tearing } from '../scenes/tearing.js';
import { twist } from '../scenes/twist.js';
import { valley } from '../scenes/valley.js';
import { wake } from '../scenes/wake.js';
import { waterWheel } from '../scenes/waterWheel.js';
import { wax } from '../scenes/wax.js';
import { wheel } from '../scenes/wheel.js';
import { windowPane } from '../scenes/windowPane.js';
import { wreckingBall } from '../scenes/wreckingBall.js';
import type { Sample } from './sample.js';

export const SUBJECTS: Record<string, Record<string, Sample>> = {
  'A game': { level },
  Solids: {
    jellyModels,
    heap,
    rubberToSteel,
    plant,
    leaningPile,
    ruler,
    damping,
    crash,
    car,
    forest,
    wheel,
    pachinko,
    stress,
  },
  'Cloth and props': { sheets, tearing, goal, props, runner, flags, balloons },
  'Rods and hair': { crane, bridge, twist, knots, hairstyle, grass },
  Liquids: { damBreak, waterWheel, honey, slime, wax, cups },
  'Ponds and air': { valley, smoke, wake },
  Fracture: { shootingGallery, wreckingBall, windowPane, plank, crumble, slicing },
};
