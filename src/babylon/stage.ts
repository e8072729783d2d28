import type { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import type { Stage } from '../binding/renderer.js';

// Observers are removed later, or Babylon would skip the next one of a notification that is under way.
export const stage: Stage<TransformNode> = {
  onFrame(node, run) {
    // After every onBeforeRenderObservable, where a game is likely to step.
    const observer = node.getScene().onBeforeRenderTargetsRenderObservable.add(run);
    return () => observer.remove(true);
  },
  onDispose(node, run) {
    const observer = node.onDisposeObservable.add(run);
    return () => observer.remove(true);
  },
  isInScene: (node) => !node.isDisposed(),
  isShown: (node) => node.isEnabled(),
  hide(node) {
    const wasEnabled = node.isEnabled(false);
    node.setEnabled(false);
    return () => node.setEnabled(wasEnabled);
  },
  dispose: (node) => void (node.isDisposed() || node.dispose()),
};
