// The air of one physics world: its weather, and the regions in which the wind is simulated. It is sampled at the nodes
// of each cloth and rod before a step.
import { vector } from '../../geometry/vectors.js';
import { ParticlesLayout as Layout } from '../../kernels/generated.js';
import type { ContactLayer } from '../contact/layer.js';
import { bound } from '../saving.js';
import { GAME_ORDER } from '../schedule.js';
import { ParticleBody } from './particleBody.js';
import { Weather, type WindProbes } from './weather.js';

/** kg/m³. */
export const AIR_DENSITY = 1.2;

/** A box in which something other than the weather decides the wind. */
export interface WindRegion {
  readonly entity: number;
  readonly isEnabled: boolean;
  /** Whether the wind in it will be the same in the next step. */
  readonly isSteady: boolean;
  /** What blows into it in place of the world's weather, if this has a source. */
  readonly ownWeather: Weather;
  reaches(probes: WindProbes): boolean;
  /** Replaces the wind at the points that it reaches. */
  overlay(probes: WindProbes): void;
}

export class Air {
  readonly weather: Weather;
  /** Where two overlap, the later counts. */
  readonly regions: WindRegion[] = [];
  /** Whether the wind was steady at all the points of the last `sample`. */
  wasSteady = true;
  private seconds = 0;
  private readonly probes: WindProbes = { origin: vector(), points: 0, winds: 0, count: 0, owner: { isEnabled: true } };

  constructor(private readonly layer: ContactLayer) {
    this.weather = new Weather(layer.context);
    // After the game's systems, which may set it.
    layer.context.schedule.add('beforeRigid', 'wind', bound(this, this.blow), GAME_ORDER + 1);
    const { watchers, components } = layer.context;
    watchers.onAdd(components.Disabled, bound(this, this.stirRegionOf));
    watchers.onRemove(components.Disabled, bound(this, this.stirRegionOf));
  }

  private stirRegionOf(entity: number): void {
    if (this.regionOf(entity)) this.stir(this.regionOf(entity));
  }

  regionOf(entity: number | undefined): WindRegion | undefined {
    return this.regions.find((region) => region.entity === entity);
  }

  /** Wakes what a change of the wind would move: in one region, or else everywhere. */
  stir(region?: WindRegion): void {
    for (const body of this.layer.bodies)
      if (catchesAir(body) && (!region || region.reaches(this.probesOf(body)))) this.layer.sleep.wake(body);
  }

  /** Whether there is air at any of the points. */
  reaches(probes: WindProbes): boolean {
    return this.weather.source !== undefined || this.isInRegion(probes, true);
  }

  sample(probes: WindProbes): void {
    const { regions, weather } = this;
    weather.sample(probes);
    for (let i = 0; i < regions.length && probes.owner.isEnabled; i++)
      if (regions[i].isEnabled) regions[i].overlay(probes);
    this.wasSteady = weather.isSteady && !(probes.owner.isEnabled && this.isInRegion(probes, false));
  }

  private isInRegion(probes: WindProbes, countsSteady: boolean): boolean {
    for (let i = 0; i < this.regions.length; i++) {
      const region = this.regions[i];
      if (region.isEnabled && (countsSteady || !region.isSteady) && region.reaches(probes)) return true;
    }
    return false;
  }

  private blow(): void {
    const { bodies, context, sleep } = this.layer;
    this.seconds += context.timestep;
    this.weather.advanceTo(this.seconds);
    for (let i = 0; i < this.regions.length; i++) this.regions[i].ownWeather.advanceTo(this.seconds);
    for (let i = 0; i < bodies.length; i++) {
      const body = bodies[i];
      if (!catchesAir(body) || !body.isEnabled) continue;
      if (body.isAsleep && this.isInRegion(this.probesOf(body), false)) sleep.wake(body);
      if (body.isAsleep) continue;
      if (!this.reaches(this.probesOf(body))) {
        body.leaveAir();
        continue;
      }
      body.enterAir();
      this.sample(this.probesOf(body));
      // Asleep, it would miss the next change.
      if (!this.wasSteady) body.quietSeconds = 0;
    }
  }

  private probesOf(body: ParticleBody): WindProbes {
    const { probes } = this;
    const { heap } = this.layer.context;
    heap.getPosition(body.address + Layout.originX, probes.origin);
    probes.points = heap.getInt(body.address + Layout.nodes);
    probes.winds = heap.getInt(body.address + Layout.winds);
    probes.count = body.nodeCount;
    probes.owner = body;
    return probes;
  }
}

const catchesAir = (body: object): body is ParticleBody => body instanceof ParticleBody && body.catchesAir;
