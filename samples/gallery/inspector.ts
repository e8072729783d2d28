// The controls that look inside any scene: adaptivity, the debug views and the profiler.
import { setAdaptive } from 'pliant';
import { type DebugView, showDebugView } from 'pliant/babylon';
import { showProfiler } from 'pliant/profiler';
import type { Pane } from 'tweakpane';
import type { Kit } from './kit.js';

const VIEWS = { plain: 'plain', regions: 'regions', strain: 'strain', contacts: 'contacts' };

export class Inspector {
  private readonly settings = { adaptive: true, view: 'plain' as DebugView | 'plain', profiler: false };
  private kit: Kit | undefined;
  private hideView: (() => void) | undefined;
  private hideProfiler: (() => void) | undefined;

  constructor(
    private readonly pane: Pane,
    private readonly profilerParent: HTMLElement,
  ) {
    pane.addBinding(this.settings, 'adaptive').on('change', () => this.applyAdaptivity());
    pane.addBinding(this.settings, 'view', { options: VIEWS }).on('change', () => this.applyView());
    pane.addBinding(this.settings, 'profiler').on('change', () => this.applyProfiler());
  }

  /** The settings carry over from scene to scene. */
  inspect(kit: Kit | undefined): void {
    this.kit = kit;
    this.applyAdaptivity();
    this.applyView();
    this.applyProfiler();
  }

  setProfiler(isShown: boolean): void {
    this.settings.profiler = isShown;
    this.pane.refresh();
  }

  private applyAdaptivity(): void {
    if (this.kit) setAdaptive(this.kit.physics, this.settings.adaptive);
  }

  private applyView(): void {
    const { kit, settings } = this;
    this.hideView?.();
    this.hideView = kit && settings.view !== 'plain' ? showDebugView(kit.physics, kit.scene, settings.view) : undefined;
  }

  private applyProfiler(): void {
    this.hideProfiler?.();
    this.hideProfiler =
      this.kit && this.settings.profiler ? showProfiler(this.kit.physics, { parent: this.profilerParent }) : undefined;
  }
}
