// Every engine the harness knows. Add a new adapter here.
import { engines as ammo } from './adapters/ammo.mjs';
import { engines as jolt } from './adapters/jolt.mjs';
import { engines as pliant } from './adapters/pliant.mjs';
import { engines as rapier } from './adapters/rapier.mjs';

export const engines = [...pliant, ...rapier, ...jolt, ...ammo];
