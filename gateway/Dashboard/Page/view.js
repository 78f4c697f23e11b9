// Shows one solve or job.
import { drawChart } from './chart.js';
import { enable, figure, find, isEnabled, make, setLines, setText } from './dom.js';
import { call, explain } from './gateway.js';
import { Plan } from './plan.js';
import { isActive, seeJob } from './runs.js';

/**
 * @import {Family} from './gateway.js'
 * @import {Run} from './runs.js'
 */

const picture = find('picture', HTMLElement), choice = find('choice', HTMLSelectElement), stop = find('stop', HTMLButtonElement);
const downloads = find('downloads', HTMLElement), trouble = find('trouble', HTMLElement), title = find('view-title', HTMLElement);

/** @type {Record<string, string>} */
const Outcomes = {
  STATUS_OPTIMAL: 'The plan is proven optimal.',
  STATUS_FEASIBLE: 'The plan keeps every rule.',
  STATUS_INFEASIBLE: 'No plan exists.',
  STATUS_UNBOUNDED: 'The objective has no limit.',
  STATUS_UNKNOWN: 'No plan was found.',
};

/** @type {Record<string, string>} */
const FormNames = { '.json': 'JSON', '.csv': 'CSV', '.geojson': 'GeoJSON', '.svg': 'SVG' };

/** @type {Plan | undefined} */
let plan;
let hasPicture = false, isDrawing = false, isStale = false;

export const shownRun = () => plan?.run;

/**
 * @param {Run} run
 * @param {Family | undefined} family
 */
export function show(run, family) {
  if (plan?.run !== run) {
    plan?.close();
    plan = new Plan(run, drawPlan);
    hasPicture = family?.forms.includes('.svg') ?? false;
    picture.replaceChildren();
    trouble.textContent = '';
    downloads.replaceChildren(...(family?.forms ?? []).map(form =>
      make('button', { type: 'button', ariaLabel: `Download ${FormNames[form]}`, onclick: () => download(form) }, `↓ ${FormNames[form]}`)));
  }
  [find('nothing', HTMLElement).hidden, find('view', HTMLElement).hidden] = [true, false];
  drawFigures();
  drawPlan();
  title.focus();
}

export function drawFigures() {
  if (!plan) return;
  const { run } = plan, { figures } = run;
  const states = { queued: 'Waiting for its turn.', running: 'Running.', cancelled: 'Stopped.', failed: 'Failed.' };
  setText(title, `${run.family}: ${run.name}`);
  setText(find('state', HTMLElement),
    `${Reflect.get(states, run.state) ?? 'Ended.'} ${isActive(run) ? '' : Outcomes[figures.status ?? ''] ?? ''}`);
  find('figures', HTMLElement).replaceChildren(...[
    ['Objective', figure(figures.objective)],
    ['Bound', figure(figures.bound)],
    // Rounded up, so that a gap never reads better than it is.
    ['Proven gap', (figures.gap ?? Infinity) < 1e6 ? `${(Math.ceil(1e4 * (figures.gap ?? 0) - 0.01) / 100 + 0).toFixed(2)} %` : '–'],
    ['Seconds', parseFloat(figures.elapsed ?? '0').toFixed(1)],
    ...isActive(run) && figures.phase ? [['Phase', figures.phase]] : [],
  ].map(([name, value]) => make('div', {}, make('dt', {}, name), make('dd', {}, value))));
  setLines(find('remarks', HTMLElement),
    [run.error, ...(figures.reasons ?? []).map(it => it.message ?? ''), ...figures.warnings ?? []].filter(Boolean));
  // A plain solve is its own caller's to stop, by hanging up.
  stop.hidden = !run.isJob;
  enable(stop, isActive(run));
  drawChart(find('chart', SVGSVGElement), run.history);
}

function drawPlan() {
  if (!plan) return;
  const { solution } = plan, front = solution?.front ?? [];
  if (plan.trouble) setText(trouble, plan.trouble);
  for (const button of downloads.querySelectorAll('button')) enable(button, solution !== undefined);
  find('choice-label', HTMLElement).hidden = front.length < 2;
  const lines = front.map((it, index) => `${index}: distance ${figure(it.distance ?? 0)}, imbalance ${figure(it.imbalance ?? 0)}`);
  if (choice.textContent !== lines.join('')) choice.replaceChildren(...lines.map(line => make('option', {}, line)));
  choice.selectedIndex = plan.choice ?? solution?.recommended ?? 0;
  isStale = hasPicture && solution !== undefined;
  if (!isDrawing) redraw();
}

// One picture is under way at a time, and plans that come meanwhile are skipped but for the last.
async function redraw() {
  for (isDrawing = true; isStale && plan;) {
    const drawn = plan;
    isStale = false;
    try {
      const svg = new DOMParser().parseFromString(await (await drawn.save('.svg')).text(), 'image/svg+xml').documentElement;
      if (drawn === plan) picture.replaceChildren(svg);
    } catch (error) {
      if (drawn === plan) setText(trouble, explain(error).join(' '));
    }
  }
  isDrawing = false;
}

/** @param {string} extension */
async function download(extension) {
  if (!plan?.solution) return;
  try {
    const name = `${plan.run.family}-${plan.run.id.slice(0, 8)}${extension}`, address = URL.createObjectURL(await plan.save(extension));
    make('a', { href: address, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(address), 60_000);
    trouble.textContent = '';
  } catch (error) {
    setText(trouble, explain(error).join(' '));
  }
}

stop.addEventListener('click', async () => {
  if (!plan || !isEnabled(stop)) return;
  try {
    seeJob(await (await call(`v1/jobs/${plan.run.id}:cancel`, { method: 'POST' })).json());
  } catch (error) {
    setText(trouble, explain(error).join(' '));
  }
});
choice.addEventListener('change', () => plan?.choose(choice.selectedIndex));

// A click would be lost if the picture were replaced between the press and the release.
picture.addEventListener('pointerdown', event => {
  const distance = (/** @type {Element} */ target) => {
    const box = target.getBoundingClientRect();
    return Math.hypot(box.x + box.width / 2 - event.clientX, box.y + box.height / 2 - event.clientY);
  };
  const [nearest] =
    [...picture.querySelectorAll('[data-plan]')].filter(it => distance(it) < 20).sort((one, other) => distance(one) - distance(other));
  if (nearest) plan?.choose(Number(nearest.getAttribute('data-plan')));
});
