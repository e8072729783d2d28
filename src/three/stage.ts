// three.js has no event for a frame, so each scene's `onBeforeRender` is wrapped. Both of its renderers call that after
// updating the world matrices, and before culling.
import type { Camera, LineSegments, Mesh, Object3D, Scene } from 'three';
import type { Stage, Stop } from '../binding/renderer.js';

interface Frames {
  runs: Set<() => void>;
  camera: Camera | undefined;
}

const frames = new WeakMap<Scene, Frames>();
const lastScenes = new WeakMap<Object3D, Scene>();
const hiddenMasks = new WeakMap<Object3D, number>();

function framesOf(scene: Scene): Frames {
  if (frames.has(scene)) return frames.get(scene)!;
  const made: Frames = { runs: new Set(), camera: undefined };
  const wrap =
    (own: Scene['onBeforeRender']): Scene['onBeforeRender'] =>
    (...given) => {
      own?.apply(scene, given);
      made.camera = given[2];
      for (const run of made.runs) run();
    };
  let wrapped = wrap(scene.onBeforeRender);
  // A game may set its own at any time. That runs first, so it may step.
  const accessors = { get: () => wrapped, set: (own: Scene['onBeforeRender']) => void (wrapped = wrap(own)) };
  Object.defineProperty(scene, 'onBeforeRender', { ...accessors, configurable: true, enumerable: true });
  frames.set(scene, made);
  return made;
}

function sceneOf(node: Object3D): Scene | undefined {
  while (node.parent) node = node.parent;
  return (node as Scene).isScene ? (node as Scene) : undefined;
}

/** That of the scene's latest render. */
export const cameraOf = (scene: Scene | undefined): Camera | undefined => scene && frames.get(scene)?.camera;

/** The one that a node which is being drawn was last in. */
export const lastSceneOf = (node: Object3D): Scene | undefined => sceneOf(node) ?? lastScenes.get(node);

/** Its layers, whether it has been hidden or not. */
export const maskOf = (node: Object3D): number => node.layers.mask || (hiddenMasks.get(node) ?? 0);

/** Listens to a node and to all above it, as those change. */
function watchLine(node: Object3D, onMove?: () => void, onDispose?: () => void): Stop {
  let line: Object3D[] = [];
  // A listener that is removed during an event is still called.
  const disposed = (): void => void (line.length > 0 && onDispose?.());
  const moved = (): void => void (line.length > 0 && relink());
  const listen = (how: 'addEventListener' | 'removeEventListener'): void => {
    for (const each of line) {
      each[how]('added', moved);
      each[how]('removed', moved);
      if (onDispose) each[how]('dispose' as never, disposed);
    }
  };
  const stop = (): void => {
    listen('removeEventListener');
    line = [];
  };
  function relink(): void {
    stop();
    for (let each: Object3D | null = node; each; each = each.parent) line.push(each);
    listen('addEventListener');
    onMove?.();
  }
  relink();
  return stop;
}

/** A raycaster ignores `visible`, but not layers. */
export function hideFromAll(node: Object3D, isMadeInvisible: boolean): Stop {
  const [{ visible }, { mask }] = [node, node.layers];
  if (mask !== 0) hiddenMasks.set(node, mask);
  node.layers.mask = 0;
  if (isMadeInvisible) node.visible = false;
  return () => {
    node.layers.mask = mask;
    if (isMadeInvisible) node.visible = visible;
  };
}

export const stage: Stage<Object3D> = {
  onFrame(node, run) {
    let joined: Frames | undefined;
    // A node that leaves its scene keeps its place there, for its pieces' sake, until it joins another.
    const stopWatching = watchLine(node, () => {
      const scene = sceneOf(node);
      if (!scene || framesOf(scene) === joined) return;
      joined?.runs.delete(run);
      (joined = framesOf(scene)).runs.add(run);
      lastScenes.set(node, scene);
    });
    return () => {
      stopWatching();
      joined?.runs.delete(run);
    };
  },
  onDispose: (node, run) => watchLine(node, undefined, run),
  isInScene: (node) => sceneOf(node) !== undefined,
  isShown(node) {
    while (node.visible && node.parent) node = node.parent;
    return node.visible && (node as Scene).isScene === true;
  },
  hide(node) {
    const shows: Stop[] = [];
    node.traverse((each) => shows.push(hideFromAll(each, each === node)));
    return () => shows.forEach((show) => show());
  },
  // Older versions have no `Object3D.dispose`, which does only this.
  dispose: (node) => node.dispatchEvent({ type: 'dispose' } as never),
};

/** Puts a mesh that the bindings have made in a scene. Disposing of it takes it out again, and frees its geometry. */
export function addOwned<Owned extends Mesh | LineSegments>(scene: Scene, mesh: Owned): Owned {
  const { geometry } = mesh;
  mesh.addEventListener('dispose' as never, () => {
    mesh.removeFromParent();
    geometry.dispose();
  });
  scene.add(mesh);
  return mesh;
}
