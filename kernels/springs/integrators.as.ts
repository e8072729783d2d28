import { Hook } from '../particles/particles.as';
import { Network } from './network.as';

/** In the order of INTEGRATORS in systems/springs/stability.ts. */
const enum Integrator { ImplicitEuler, ExplicitEuler, SymplecticEuler, Verlet, Rk2, Rk4 }

export function setIntegrator(network: Network, integrator: i32): void {
  switch (integrator) {
    case Integrator.ImplicitEuler:
      network.advance = Hook.AdvanceFreely;
      network.project = Hook.SolveSprings;
      break;
    case Integrator.ExplicitEuler:
      network.advance = Hook.AdvanceByExplicitEuler;
      break;
    case Integrator.SymplecticEuler:
      network.advance = Hook.AdvanceBySymplecticEuler;
      break;
    case Integrator.Verlet:
      network.advance = Hook.AdvanceByVerlet;
      network.confine = Hook.CloseVerlet;
      break;
    case Integrator.Rk2:
      network.advance = Hook.AdvanceByRk2;
      break;
    case Integrator.Rk4:
      network.advance = Hook.AdvanceByRk4;
  }
}
