import type { Cell } from '../../geometry/refinement.js';
import type { Analysis, Setup } from './analysis.js';

const MOST_KEPT = 8;

/** The factored analyses of the last few blows that broke nothing. A prop that tumbles is struck again and again. */
export class SpareAnalyses {
  private readonly kept: Analysis[] = [];

  /** The taker must keep or release it. */
  take(cells: readonly Cell[], { material, h, isPinned }: Setup): Analysis | undefined {
    const index = this.kept.findIndex(
      ({ cells: own, setup }) =>
        own === cells &&
        setup.h === h &&
        setup.isPinned === isPinned &&
        setup.material.youngModulus === material.youngModulus &&
        setup.material.poissonRatio === material.poissonRatio &&
        setup.material.density === material.density,
    );
    return index < 0 ? undefined : this.kept.splice(index, 1)[0];
  }

  keep(analysis: Analysis): void {
    if (this.kept.push(analysis) > MOST_KEPT) this.kept.shift()!.release();
  }

  release(): void {
    for (const analysis of this.kept.splice(0)) analysis.release();
  }
}
