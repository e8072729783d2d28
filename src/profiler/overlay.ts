// The profile on the page. A game's names reach it only as text nodes, never as markup or style.
import { summarise } from '../../systems/profiler/summary.js';
import { checkOptions, refuse, show } from '../checks.js';
import type { Physics } from '../engine.js';
import { GRAPH_HEIGHT, GRAPH_WIDTH, drawGraph } from './graph.js';
import { labelsOf, recorders, startProfiling } from './profiling.js';
import { BODY_HEADINGS, SYSTEM_HEADINGS, bodyCells, summaryLines, timeCells } from './wording.js';

export interface OverlayOptions {
  /** An element to put it in. Default: it floats at the bottom right of the page. */
  parent?: HTMLElement;
}

const CALL = 'showProfiler';
const REDRAW_MS = 250;
const [MOST_SYSTEMS, MOST_BODIES] = [6, 4];
const COLOURS = [
  '#2f9bff',
  '#ffa51f',
  '#19c98c',
  '#a45cff',
  '#ffd93b',
  '#3fd9e8',
  '#ff8fc7',
  '#a3d65c',
  '#c9a27a',
  '#9aa5c4',
];
const PANEL = `width: ${GRAPH_WIDTH}px; padding: 10px; border-radius: 8px; color: #e6e9f2; background: #1b1f2cee;
  font: 11px/1.4 system-ui, sans-serif; font-variant-numeric: tabular-nums; pointer-events: none;`;
const FLOATING = 'position: fixed; right: 8px; bottom: 8px; z-index: 1000;';
/** It takes the room that the figures leave. */
const NAME_CELL = 'width: 100%; max-width: 0; padding: 0; overflow: hidden; text-overflow: ellipsis;';

function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  style: string,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  made.style.cssText = style;
  made.append(...children);
  return made;
}

function table(headings: string[], rows: (Node | string)[][]): HTMLTableElement {
  const row = (cells: (Node | string)[], style = ''): HTMLElement =>
    element(
      'tr',
      style,
      ...cells.map((cell, i) => element('td', i === 0 ? NAME_CELL : 'padding: 0 0 0 8px; text-align: right;', cell)),
    );
  const style = 'width: 100%; margin-top: 6px; white-space: nowrap; border-spacing: 0; font: inherit; color: inherit;';
  return element('table', style, row(headings, 'opacity: 0.6;'), ...rows.map((cells) => row(cells)));
}

/** Shows the profile on the page, and profiles the world meanwhile if nothing else is. Returns a function that removes it. */
export function showProfiler(physics: Physics, options: OverlayOptions = {}): () => void {
  const labels = labelsOf(CALL, physics);
  checkOptions(CALL, 'options', options, ['parent']);
  if (typeof document === 'undefined')
    refuse(CALL, 'the overlay needs a page', 'no document', 'In Node or a worker, use getProfile.', TypeError);
  const { parent = document.body } = options;
  if (parent?.nodeType !== Node.ELEMENT_NODE)
    refuse(CALL, 'parent must be an element', show(parent), 'Leave it out, once the page has a body.', TypeError);

  const wasRunning = recorders.get(physics)?.isRunning;
  if (!wasRunning) startProfiling(physics);
  const ownRecorder = wasRunning ? undefined : recorders.get(physics);

  const colours = new Map<string, string>();
  const colourOf = (name: string): string => {
    if (!colours.has(name)) colours.set(name, COLOURS[colours.size % COLOURS.length]);
    return colours.get(name)!;
  };
  const keyOf = (name: string): Node => element('span', '', element('span', `color: ${colourOf(name)};`, '■ '), name);
  const canvas = element(
    'canvas',
    `display: block; width: 100%; height: ${GRAPH_HEIGHT}px; margin-bottom: 6px; background: #0004;`,
  );
  canvas.width = GRAPH_WIDTH * Math.ceil(devicePixelRatio);
  canvas.height = GRAPH_HEIGHT * Math.ceil(devicePixelRatio);
  const figures = element('div', '');
  const panel = element('section', options.parent ? PANEL : PANEL + FLOATING, canvas, figures);
  panel.ariaLabel = 'Pliant profiler';

  const redraw = (): void => {
    const recorder = recorders.get(physics)!;
    const profile = summarise(recorder, labels, MOST_BODIES);
    const systems = profile.systems.slice(0, MOST_SYSTEMS).map(({ name, ms }) => [keyOf(name), ...timeCells(ms)]);
    figures.replaceChildren(
      ...summaryLines(profile).map((line) => element('div', '', line)),
      table(SYSTEM_HEADINGS, systems),
      table(BODY_HEADINGS, profile.bodies.map(bodyCells)),
    );
    drawGraph(canvas, recorder.records(), colourOf);
  };
  redraw();
  parent.append(panel);
  const timer = setInterval(redraw, REDRAW_MS);
  return () => {
    clearInterval(timer);
    panel.remove();
    ownRecorder?.stop();
  };
}
