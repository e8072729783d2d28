// Calls a material's hook by its number. The heap holds no table index, as those change from build to build.
import { confineToSkin, limitToSkin } from '../characters/skin.as';
import { advanceCloth, projectCloth } from '../cloth/cloth.as';
import { advanceHair } from '../hair/volume.as';
import { advanceProp } from '../props/prop.as';
import { advanceRod } from '../rods/clamps.as';
import { endRopeSubstep } from '../rods/tension.as';
import { payOut } from '../rods/winch.as';
import { advanceByExplicitEuler, advanceByRk2, advanceByRk4, advanceBySymplecticEuler, advanceByVerlet, closeVerlet } from '../springs/explicit.as';
import { advanceFreely, solveSprings } from '../springs/implicit.as';
import { Hook, Particles } from './particles.as';

function indexOf(hook: Hook): u32 {
  switch (hook) {
    case Hook.AdvanceCloth: return advanceCloth.index;
    case Hook.ProjectCloth: return projectCloth.index;
    case Hook.AdvanceRod: return advanceRod.index;
    case Hook.AdvanceHair: return advanceHair.index;
    case Hook.PayOut: return payOut.index;
    case Hook.EndRopeSubstep: return endRopeSubstep.index;
    case Hook.AdvanceProp: return advanceProp.index;
    case Hook.AdvanceFreely: return advanceFreely.index;
    case Hook.SolveSprings: return solveSprings.index;
    case Hook.AdvanceByExplicitEuler: return advanceByExplicitEuler.index;
    case Hook.AdvanceBySymplecticEuler: return advanceBySymplecticEuler.index;
    case Hook.AdvanceByVerlet: return advanceByVerlet.index;
    case Hook.CloseVerlet: return closeVerlet.index;
    case Hook.AdvanceByRk2: return advanceByRk2.index;
    case Hook.AdvanceByRk4: return advanceByRk4.index;
    case Hook.LimitToSkin: return limitToSkin.index;
    case Hook.ConfineToSkin: return confineToSkin.index;
  }
  return 0;
}

/** @inline */
export function runHook(hook: Hook, body: Particles): void {
  if (hook != Hook.None) call_indirect<void>(indexOf(hook), body);
}
