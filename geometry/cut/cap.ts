import type { Workshop } from '../../kernels/workshop/workshop.js';
import type { Sliced } from '../slices.js';
import { INNER } from './closedMesh.js';
import type { Section } from './sections.js';

/** The triangles that close both sides of a cross-section. */
export class Cap {
  constructor(
    private readonly workshop: Workshop,
    private readonly section: Section,
  ) {}

  *fill(): Sliced {
    const { workshop, section } = this;
    const { kernels } = workshop;
    kernels.startCap(workshop.storeInts(section.map(({ address }) => address)), section.length);
    while (!kernels.clipEars()) yield;
    kernels.flipEdges();
    while (!kernels.splitLongEdges()) yield;
    kernels.addCap(INNER);
  }
}
