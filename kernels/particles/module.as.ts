// Every call that TypeScript can make to the kernels of cloth, rods, hair, springs, props and characters.
export { staticEnd } from '../host.as';
export { messageAddress } from '../message.as';

export { findNearestOnMesh } from '../characters/nearest.as';
export { aimSkin, carryVelocities, placeOnSkin, setSkin } from '../characters/skin.as';

export { breezeAddress, sampleBreeze } from './breeze.as';
export { drawParticles } from './drawing.as';
export { finishParticles, guessParticles, holdParticles, startParticles, stopParticles } from './particles.as';
export { collideParticles } from './pairs.as';
export { drawRiders, seatRiders } from './riding.as';
export { runSubsteps } from './substeps.as';

export { addBendingImpulses, addStretchImpulses, setClothHooks, slackenCloth } from '../cloth/cloth.as';
export { findOverloads, overloadsAddress } from '../cloth/overloads.as';

export { setIntegrator } from '../springs/integrators.as';
export { measureTautness } from '../springs/network.as';

export { prepareProp, setPropHooks } from '../props/prop.as';
export { drawProp } from '../props/skin.as';

export { aimClamps, clampAttachment, setRodHooks, turnClamps } from '../rods/clamps.as';
export { collideRodEdges } from '../rods/colliders.as';
export { drawRod } from '../rods/drawing.as';
export { finishRod } from '../rods/newton.as';
export { setRopeHooks } from '../rods/tension.as';
export { seatWinch, turnWinch } from '../rods/winch.as';

export { drawFollowers } from '../hair/followers.as';
export { carryStrands, seatStrands, turnClampsWithSkin } from '../hair/roots.as';
export { measureRestVolume, pressStrands, setHairHooks } from '../hair/volume.as';
