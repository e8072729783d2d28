import type { KernelInstance } from '../../kernels/loader.js';
import { KERNELS, type Kernels } from '../../kernels/particles/generated.js';

/** The binary of cloth, rods, hair, springs, props and characters. */
export const particleKernels = ({ kernelsOf }: Pick<KernelInstance, 'kernelsOf'>): Kernels => kernelsOf(KERNELS);
