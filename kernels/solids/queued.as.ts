// The ends of a solid's step, for threads to share.
import { Body } from '../contact/body.as';
import { queue } from '../contact/queue.as';
import { finishSolid } from './finish.as';
import { Solid } from './model.as';
import { predictSolid } from './predict.as';

export function queuePrediction(solid: Solid): void {
  queue((body: Body): void => predictSolid(changetype<Solid>(body)), solid);
}

export function queueFinish(solid: Solid): void {
  queue((body: Body): void => { body.isSound = finishSolid(changetype<Solid>(body)); }, solid);
}
