import { PerspectiveCamera, Scene, Vector3 } from 'three';

/** `render` does what a renderer does before it culls and draws. */
export function makeThreeScene() {
  const [scene, camera] = [new Scene(), new PerspectiveCamera(50, 1, 0.1, 100)];
  camera.position.set(0, 1, 5);
  const render = () => {
    scene.updateMatrixWorld();
    camera.updateMatrixWorld();
    scene.onBeforeRender(undefined, scene, camera, null);
  };
  return { scene, camera, render };
}

/** Where three.js draws each vertex, with its morphs and bones. */
export const drawnPoints = (mesh): Vector3[] =>
  Array.from({ length: mesh.geometry.attributes.position.count }, (_, vertex) =>
    (mesh.isMesh
      ? mesh.getVertexPosition(vertex, new Vector3())
      : new Vector3().fromBufferAttribute(mesh.geometry.attributes.position, vertex)
    ).applyMatrix4(mesh.matrixWorld),
  );

export const drawnPositions = (mesh): number[] => drawnPoints(mesh).flatMap((point) => point.toArray());
