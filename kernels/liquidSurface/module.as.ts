// Every call that TypeScript can make to the kernels that mesh a liquid.
export { staticEnd } from '../host.as';

export { MESHER_STORES, startMesher } from './mesher.as';
export { makeSurface, spreadParticles } from './steps.as';
