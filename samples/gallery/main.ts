// The gallery page: the scene list, the controls and the frame loop.
import { Vector3 } from '@babylonjs/core';
import { getStats, step } from 'pliant';
import { Pane } from 'tweakpane';
import { yourModel } from '../scenes/yourModel.js';
import { SUBJECTS } from './catalogue.js';
import { Inspector } from './inspector.js';
import { Kit } from './kit.js';
import { Pointer } from './pointer.js';
import type { Sample } from './sample.js';
import { createStage } from './stage.js';

const samples: Record<string, Sample> = Object.assign({}, ...Object.values(SUBJECTS));
const sources = import.meta.glob<string>('../{scenes,worlds}/**/*.ts', { query: '?raw', import: 'default' });

const find = <Found extends HTMLElement>(selector: string): Found => document.querySelector<Found>(selector)!;
const HINT = 'Drag a body to grab it · Space throws a ball · Drop a .glb, .obj or .stl here';
const canvas = find<HTMLCanvasElement>('canvas');
const stage = createStage(canvas);
const state = {
  paused: new URLSearchParams(location.search).has('paused'),
  speed: 1,
  gravity: 9.81,
  stepMs: 0,
  rigid: '',
  awake: '',
};
let kit: Kit | undefined;
let opening = Promise.resolve();
const pointer = new Pointer(stage, canvas, () => kit);

const currentName = (): string =>
  Object.hasOwn(samples, location.hash.slice(1)) ? location.hash.slice(1) : Object.keys(samples)[0];

function linkTo(name: string, { title }: Sample): HTMLElement {
  const item = document.createElement('li');
  item.append(
    Object.assign(document.createElement('a'), {
      href: `#${name}`,
      textContent: title,
      ariaCurrent: String(name === currentName()),
    }),
  );
  return item;
}

/** Only one subject is unfolded at a time. */
function listScenes(): void {
  const folds = Object.entries(SUBJECTS).map(([subject, scenes]) => {
    const list = document.createElement('ul');
    list.append(...Object.entries(scenes).map(([name, sample]) => linkTo(name, sample)));
    const fold = Object.assign(document.createElement('details'), { name: 'subject', open: currentName() in scenes });
    fold.append(Object.assign(document.createElement('summary'), { textContent: subject }), list);
    return fold;
  });
  find('#scenes').replaceChildren(...folds);
}

async function build(keepView: boolean): Promise<void> {
  const sample = samples[currentName()];
  inspector.inspect(undefined);
  kit?.dispose();
  kit = undefined;
  listScenes();
  find('#blurb').textContent = sample.blurb;
  find('#message').textContent = '';
  find('.hint').textContent = sample.controls ?? HINT;
  const isGame = sample.controls !== undefined;
  if (isGame !== document.body.classList.contains('game')) {
    document.body.classList.toggle('game');
    pane.expanded = !isGame;
    inspector.setProfiler(isGame);
  }
  if (!keepView) {
    stage.camera.target = new Vector3(0, sample.view.height, 0);
    Object.assign(stage.camera, { alpha: 1.25, beta: sample.view.tilt ?? 1.2, radius: sample.view.distance });
  }
  const building = await Kit.create(stage, pane.addFolder({ title: sample.title }));
  try {
    await sample.build(building);
  } catch (error) {
    find('#message').textContent = error instanceof Error ? error.message : String(error);
  }
  kit = building;
  inspector.inspect(kit);
}

/** One at a time, as a scene may wait for its models. */
const open = (keepView = false): Promise<void> => (opening = opening.then(() => build(keepView)));

function advance(seconds?: number): void {
  if (!kit) return;
  kit.rigid.gravity.y = -state.gravity;
  // A step call drops the time that is beyond four steps.
  kit.beforeFrame?.(Math.min(seconds ?? kit.rigid.timestep, 4 * kit.rigid.timestep));
  const steps = step(kit.physics, seconds);
  kit.blend = seconds === undefined ? 1 : (kit.blend + seconds / kit.rigid.timestep) % 1;
  if (steps === 0) return;
  const { stepMs, awakeBodies, bodies, rigidFraction } = getStats(kit.physics);
  state.rigid = `${Math.round(100 * rigidFraction)} %`;
  state.stepMs += 0.1 * (stepMs - state.stepMs);
  state.awake = `${awakeBodies} of ${bodies}`;
}

const pane = new Pane({ title: 'Controls' });
pane.addBinding(state, 'paused');
pane.addButton({ title: 'Step' }).on('click', () => {
  state.paused = true;
  pane.refresh();
  advance();
});
pane.addButton({ title: 'Reset' }).on('click', () => open(true));
pane.addButton({ title: 'Throw a ball' }).on('click', () => pointer.throwBall(false));
pane.addBinding(state, 'speed', { min: 0.05, max: 1 });
pane.addBinding(state, 'gravity', { min: 0, max: 25 });
pane.addBinding(state, 'stepMs', { label: 'step, ms', readonly: true });
pane.addBinding(state, 'rigid', { readonly: true });
pane.addBinding(state, 'awake', { readonly: true });
const inspector = new Inspector(pane, find('#profiler'));

addEventListener('hashchange', () => open());
addEventListener('keydown', (event) => {
  if (event.target instanceof HTMLInputElement) return;
  kit?.keys.add(event.code);
  if (event.code !== 'Space') return;
  event.preventDefault();
  if (!event.repeat && !samples[currentName()].controls) pointer.throwBall(true);
});
addEventListener('keyup', (event) => kit?.keys.delete(event.code));
addEventListener('blur', () => kit?.keys.clear());
addEventListener('dragover', (event) => event.preventDefault());
addEventListener('drop', (event) => {
  event.preventDefault();
  const file = event.dataTransfer?.files[0];
  if (!file) return;
  samples.yourModel = SUBJECTS.Solids.yourModel = yourModel(file);
  history.pushState(null, '', '#yourModel');
  void open();
});
find('#source').addEventListener('click', async (event) => {
  event.preventDefault();
  const files = Object.keys(sources).filter((path) => path.split('/')[2].replace('.ts', '') === currentName());
  find('pre').textContent = (await Promise.all(files.map((path) => sources[path]()))).join('\n');
  find<HTMLDialogElement>('dialog').showModal();
});
find('dialog').addEventListener(
  'click',
  (event) => event.target === event.currentTarget && find<HTMLDialogElement>('dialog').close(),
);

function draw(): void {
  kit?.drawRigidBodies();
  stage.scene.render();
}

const engine = stage.scene.getEngine();
engine.runRenderLoop(() => {
  if (!state.paused) advance((state.speed * engine.getDeltaTime()) / 1000);
  draw();
});
void open();

/** For the browser's console, and for tests. */
Object.assign(window, { gallery: { stage, state, advance, draw, opened: () => opening.then(() => kit) } });
