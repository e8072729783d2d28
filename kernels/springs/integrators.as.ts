import { advanceByExplicitEuler, advanceByRk2, advanceByRk4, advanceBySymplecticEuler, advanceByVerlet, closeVerlet } from './explicit.as';
import { advanceFreely, solveSprings } from './implicit.as';
import { Network } from './network.as';

/** In the order of INTEGRATORS in systems/springs/stability.ts. */
const enum Integrator { ImplicitEuler, ExplicitEuler, SymplecticEuler, Verlet, Rk2, Rk4 }

export function setIntegrator(network: Network, integrator: i32): void {
  switch (integrator) {
    case Integrator.ImplicitEuler:
      network.advance = advanceFreely.index;
      network.project = solveSprings.index;
      break;
    case Integrator.ExplicitEuler:
      network.advance = advanceByExplicitEuler.index;
      break;
    case Integrator.SymplecticEuler:
      network.advance = advanceBySymplecticEuler.index;
      break;
    case Integrator.Verlet:
      network.advance = advanceByVerlet.index;
      network.confine = closeVerlet.index;
      break;
    case Integrator.Rk2:
      network.advance = advanceByRk2.index;
      break;
    case Integrator.Rk4:
      network.advance = advanceByRk4.index;
  }
}
