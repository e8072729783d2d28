// The calls that find where a solid is overloaded.
export { staticEnd } from '../host.as';
export { STRESS_FLOATS, findWorstNode } from './stress.as';
