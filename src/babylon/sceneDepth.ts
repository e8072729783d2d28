// How far the opaque meshes are from the camera, for volumes to stop at. The volumes of a scene share one.
import { Constants } from '@babylonjs/core/Engines/constants.js';
import type { RenderTargetTexture } from '@babylonjs/core/Materials/Textures/renderTargetTexture.js';
import { DepthRenderer } from '@babylonjs/core/Rendering/depthRenderer.js';
import '@babylonjs/core/Rendering/depthRendererSceneComponent.js';
import type { Scene } from '@babylonjs/core/scene.js';

const shared = new WeakMap<Scene, SceneDepth>();

export class SceneDepth {
  private readonly renderer: DepthRenderer;
  private users = 0;

  private constructor(private readonly scene: Scene) {
    const { textureFloatRender } = scene.getEngine().getCaps();
    const type = textureFloatRender ? Constants.TEXTURETYPE_FLOAT : Constants.TEXTURETYPE_HALF_FLOAT;
    // Not the scene's own, which a game may have set to store something else.
    this.renderer = new DepthRenderer(scene, type, null, false, Constants.TEXTURE_NEAREST_SAMPLINGMODE, true);
  }

  static borrow(scene: Scene): SceneDepth {
    const depth = shared.get(scene) ?? new SceneDepth(scene);
    shared.set(scene, depth);
    depth.users++;
    return depth;
  }

  /** Its red is the camera's z, or 0 where there is nothing. */
  get map(): RenderTargetTexture {
    return this.renderer.getDepthMap();
  }

  fitCanvas(): void {
    const engine = this.scene.getEngine();
    const [width, height] = [engine.getRenderWidth(true), engine.getRenderHeight(true)];
    if (width !== this.map.getRenderWidth() || height !== this.map.getRenderHeight())
      this.map.resize({ width, height });
  }

  giveBack(): void {
    if (--this.users > 0) return;
    shared.delete(this.scene);
    this.map.dispose();
    this.renderer.dispose();
  }
}
