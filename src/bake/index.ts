export { type BakeOptions, type BakeProgress, type Baked, bake } from './bake.js';
export type { BakeReport } from './report.js';
