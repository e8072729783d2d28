export { type OverlayOptions, showProfiler } from './overlay.js';
export { type ProfilingOptions, getProfile, getTrace, nameBody, startProfiling, stopProfiling } from './profiling.js';

export type { BodyProfile, BudgetProfile, Profile, Spread, SystemProfile } from '../../systems/profiler/summary.js';
export type { Trace } from '../../systems/profiler/trace.js';
