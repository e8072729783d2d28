// The cross-sections that a crack makes: its rim chained into loops, and each hole given to the loop around it.
import { RimLoopLayout as Layout } from '../../kernels/workshop/generated.js';
import type { Workshop } from '../../kernels/workshop/workshop.js';

export interface Loop {
  address: number;
  /** Its first point behind the crack. The next is that one's twin in front. */
  point: number;
  /** Twice the area. It is negative for a hole. */
  area: number;
}

/** The outer loop, then its holes. */
export type Section = Loop[];

function chainLoops(workshop: Workshop): Loop[] {
  const first = workshop.kernels.chainLoops();
  if (first === -1) throw new RangeError('A mesh that is not closed cannot be cut.');
  const loops: Loop[] = [];
  for (let address = first; address !== 0; address = workshop.getInt(address + Layout.next)) {
    const point = workshop.getInt(workshop.getInt(address + Layout.points));
    loops.push({ address, point, area: workshop.f64[(address + Layout.area) >> 3] });
  }
  return loops;
}

/** A hole with nothing round it, where a mesh has folded through itself, is a section of its own. */
export function findSections(workshop: Workshop): Section[] {
  const loops = chainLoops(workshop).sort((a, b) => a.area - b.area);
  const sections = loops.filter(({ area }) => area >= 0).map((outer) => [outer]);
  for (const hole of loops) {
    if (hole.area >= 0) break;
    const around = sections.find(([outer]) => workshop.kernels.surrounds(outer.address, hole.address));
    if (around) around.push(hole);
    else sections.push([hole]);
  }
  return sections;
}

/** Squared, and 0 inside. */
export function distanceToSection({ kernels }: Workshop, section: Section, u: number, v: number): number {
  if (section.every(({ address }, index) => Boolean(kernels.encloses(address, u, v)) === (index === 0))) return 0;
  return section.reduce((least, { address }) => Math.min(least, kernels.distanceToLoop(address, u, v)), Infinity);
}

/** Packed x, y, z. */
export function outlineOf(workshop: Workshop, [{ address }]: Section): Float64Array {
  const at = workshop.kernels.placesOfLoop(address) >> 3;
  return workshop.f64.slice(at, at + 3 * workshop.getInt(address + Layout.count));
}
