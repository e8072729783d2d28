// A renderer, a camera, lights and a floor. Nothing here knows of Pliant.
import * as THREE from 'three';
import { OrbitControls } from 'three/addons/controls/OrbitControls.js';
import { RoomEnvironment } from 'three/addons/environments/RoomEnvironment.js';

const BACKDROP = '#dfe4ee';
const FINISHES = {
  matte: { roughness: 0.85 },
  gloss: { roughness: 0.22 },
  metal: { roughness: 0.3, metalness: 0.9 },
  fabric: { roughness: 0.8, side: THREE.DoubleSide },
};

/** With `?paused`, a page draws only when it is asked to. */
export const isPaused = new URLSearchParams(location.search).has('paused');

export const paint = (color: string, finish: keyof typeof FINISHES = 'matte'): THREE.MeshStandardMaterial =>
  new THREE.MeshStandardMaterial({ color, ...FINISHES[finish] });

export interface Hand {
  /** Returns how far along the ray it took hold of something, if it did. */
  grab(ray: THREE.Ray): number | undefined;
  move(point: THREE.Vector3): void;
  release(): void;
  click?(ray: THREE.Ray): void;
}

export class Studio {
  readonly scene = new THREE.Scene();
  readonly camera = new THREE.PerspectiveCamera(32, 1, 0.1, 80);
  readonly renderer = new THREE.WebGLRenderer({ canvas: document.querySelector('canvas')!, antialias: true });
  private readonly controls = new OrbitControls(this.camera, this.renderer.domElement);

  constructor(eye: THREE.Vector3Tuple, target: THREE.Vector3Tuple) {
    const { scene, camera, renderer, controls } = this;
    renderer.toneMapping = THREE.NeutralToneMapping;
    renderer.shadowMap.enabled = true;
    scene.background = new THREE.Color(BACKDROP);
    scene.fog = new THREE.Fog(BACKDROP, 10, 22);
    scene.environment = new THREE.PMREMGenerator(renderer).fromScene(new RoomEnvironment(), 0.04, 0.1, 100, {
      size: 64,
    }).texture;
    scene.environmentIntensity = 0.4;

    const sun = Object.assign(new THREE.DirectionalLight('#fff4e2', 2.2), { castShadow: true });
    sun.position.set(-3, 7, 4);
    Object.assign(sun.shadow, { normalBias: 0.015, radius: 3 }).mapSize.setScalar(2048);
    Object.assign(sun.shadow.camera, { left: -4, right: 4, top: 4, bottom: -4, far: 16 });
    scene.add(sun);
    this.add(new THREE.CircleGeometry(40).rotateX(-Math.PI / 2), paint('#c3cad9')).castShadow = false;

    camera.position.set(...eye);
    controls.target.set(...target);
    Object.assign(controls, { maxPolarAngle: 1.53, maxDistance: 12 }).update();
    const fit = (): void => {
      renderer.setPixelRatio(Math.min(devicePixelRatio, 2));
      renderer.setSize(innerWidth, innerHeight);
      camera.aspect = innerWidth / innerHeight;
      camera.updateProjectionMatrix();
    };
    addEventListener('resize', fit);
    fit();
  }

  add(geometry: THREE.BufferGeometry, material: THREE.Material, x = 0, y = 0, z = 0): THREE.Mesh {
    const mesh = Object.assign(new THREE.Mesh(geometry, material), { castShadow: true, receiveShadow: true });
    mesh.position.set(x, y, z);
    this.scene.add(mesh);
    return mesh;
  }

  render(): void {
    this.renderer.render(this.scene, this.camera);
  }

  /** Calls `frame` with the seconds since the last, and then draws. */
  play(frame: (seconds: number) => void): void {
    let last: number | undefined;
    this.renderer.setAnimationLoop((now) => {
      frame((now - (last ?? now)) / 1000);
      last = now;
      this.render();
    });
  }

  /** A drag that takes hold of nothing turns the camera. */
  listen(hand: Hand): void {
    const { camera, controls, renderer } = this;
    const [caster, pressed] = [new THREE.Raycaster(), new THREE.Vector2()];
    let reach: number | undefined;
    const rayOf = ({ clientX, clientY }: PointerEvent): THREE.Ray => {
      caster.setFromCamera(new THREE.Vector2((2 * clientX) / innerWidth - 1, 1 - (2 * clientY) / innerHeight), camera);
      return caster.ray;
    };
    const press = (event: PointerEvent): void => {
      if (event.target !== renderer.domElement || reach !== undefined) return;
      pressed.set(event.clientX, event.clientY);
      reach = hand.grab(rayOf(event));
      controls.enabled = reach === undefined;
    };
    const lift = (event: PointerEvent): void => {
      if (reach !== undefined) hand.release();
      else if (pressed.distanceTo(new THREE.Vector2(event.clientX, event.clientY)) < 4) hand.click?.(rayOf(event));
      [reach, controls.enabled] = [undefined, true];
    };
    addEventListener('pointerdown', press, { capture: true });
    addEventListener(
      'pointermove',
      (event) => reach !== undefined && hand.move(rayOf(event).at(reach, new THREE.Vector3())),
    );
    addEventListener('pointerup', lift);
    addEventListener('pointercancel', lift);
  }
}
