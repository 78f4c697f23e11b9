// Shows the selected solve or job: its state, statistics, chart and picture, and the buttons to stop and download it.
import { drawChart } from './chart.js';
import {
  createElement,
  createOptions,
  formatNumber,
  getElement,
  isEnabled,
  setEnabled,
  setListItems,
  setText,
} from './dom.js';
import { describePlan, describeUnserved } from './front.js';
import { fetchJson, getErrorMessages } from './gateway.js';
import { PlanTracker } from './plan.js';
import { isActive, recordJob } from './runs.js';

/**
 * @import {Family, FrontPlan} from './gateway.js'
 * @import {Run} from './runs.js'
 */

/** @type {Record<string, string>} */
const STATE_MESSAGES = {
  queued: 'Waiting in the queue.',
  running: 'Running.',
  cancelled: 'Stopped.',
  failed: 'Failed.',
};

/** @type {Record<string, string>} */
const STATUS_MESSAGES = {
  STATUS_OPTIMAL: 'The plan is proven optimal.',
  STATUS_FEASIBLE: 'The plan satisfies every rule.',
  STATUS_INFEASIBLE: 'No plan can satisfy every rule.',
  STATUS_UNBOUNDED: 'The objective can be improved without limit.',
  STATUS_UNKNOWN: 'No plan was found.',
};

/** @type {Record<string, string>} */
const FORMAT_NAMES = { '.json': 'JSON', '.csv': 'CSV', '.geojson': 'GeoJSON', '.svg': 'SVG' };

const MAX_DISPLAYED_GAP = 1e6;
const CLICK_RADIUS_PX = 20;
const DOWNLOAD_URL_LIFETIME_MS = 60_000;

const title = getElement('view-title', HTMLElement);
const stopButton = getElement('stop', HTMLButtonElement);
const downloadButtons = getElement('downloads', HTMLElement);
const errorMessage = getElement('view-error', HTMLElement);
const planSelect = getElement('choice', HTMLSelectElement);
const picture = getElement('picture', HTMLElement);

/**
 * Tracks the plan of the selected run. Undefined until a run is selected.
 * @type {PlanTracker | undefined}
 */
let tracker;
let shownTrackerError = '';
let familyHasPicture = false;
let isLoadingPicture = false;
let isPictureStale = false;

export function getSelectedRun() {
  return tracker?.run;
}

/**
 * Shows a run, and moves the keyboard focus to its title.
 * @param {Run} run
 * @param {Family | undefined} family
 */
export function showRun(run, family) {
  if (tracker?.run !== run) {
    const extensions = family?.forms ?? [];
    tracker?.close();
    tracker = new PlanTracker(run, drawPlan);
    familyHasPicture = extensions.includes('.svg');
    picture.replaceChildren();
    errorMessage.textContent = '';
    shownTrackerError = '';
    downloadButtons.replaceChildren(...extensions.map(createDownloadButton));
  }

  getElement('no-selection', HTMLElement).hidden = true;
  getElement('view', HTMLElement).hidden = false;
  drawStatistics();
  drawPlan();
  title.focus();
}

/** Redraws the parts of the view that follow the run's progress. */
export function drawStatistics() {
  if (!tracker) {
    return;
  }

  const { run } = tracker;
  setText(title, `${run.family}: ${run.name}`);
  setText(getElement('state', HTMLElement), describeState(run));
  getElement('statistics', HTMLElement).replaceChildren(...createStatisticEntries(run));
  setListItems(getElement('warnings', HTMLElement), collectWarnings(run));
  drawChart(getElement('chart', SVGSVGElement), run.history);

  // Only a job can be stopped here. A direct solve stops when the client that started it disconnects.
  stopButton.hidden = !run.isJob;
  setEnabled(stopButton, isActive(run));
}

/** @param {Run} run */
function describeState(run) {
  const stateMessage = STATE_MESSAGES[run.state] ?? 'Ended.';
  if (isActive(run)) {
    return stateMessage;
  }

  const statusMessage = STATUS_MESSAGES[run.statistics.status ?? ''] ?? '';
  return `${stateMessage} ${statusMessage}`;
}

/** @param {Run} run */
function createStatisticEntries(run) {
  const { objective, bound, gap, elapsed, phase } = run.statistics;
  const entries = [
    createStatisticEntry('Objective', formatNumber(objective)),
    createStatisticEntry('Bound', formatNumber(bound)),
    createStatisticEntry('Proven gap', formatGap(gap)),
    createStatisticEntry('Seconds', parseFloat(elapsed ?? '0').toFixed(1)),
  ];
  if (isActive(run) && phase) {
    entries.push(createStatisticEntry('Phase', phase));
  }
  return entries;
}

/**
 * @param {string} label
 * @param {string} value
 */
function createStatisticEntry(label, value) {
  return createElement('div', {}, createElement('dt', {}, label), createElement('dd', {}, value));
}

/**
 * Formats a gap as a percentage. It is rounded up, so that it never looks better than it is.
 * @param {number | undefined} gap A fraction.
 */
function formatGap(gap) {
  const canDisplay = gap !== undefined && gap < MAX_DISPLAYED_GAP;
  if (!canDisplay) {
    return '–';
  }

  // The tolerance keeps floating-point noise from being rounded up to the next hundredth.
  const tolerance = 0.01;
  const hundredthsOfPercent = Math.ceil(1e4 * gap - tolerance);
  return `${(hundredthsOfPercent / 100).toFixed(2)} %`;
}

/**
 * Returns the job's error, the reasons why there is no plan, and the solver's warnings.
 * @param {Run} run
 */
function collectWarnings(run) {
  const { reasons = [], warnings = [] } = run.statistics;
  const reasonMessages = reasons.map((reason) => reason.message ?? '');
  return [run.error, ...reasonMessages, ...warnings].filter(Boolean);
}

/** Redraws the parts of the view that depend on the plan. */
function drawPlan() {
  if (!tracker) {
    return;
  }

  const { solution } = tracker;
  const hasSolution = solution !== undefined;

  // The same element shows the errors of downloads and pictures, which must stay while the tracker has no news.
  if (tracker.errorMessage !== shownTrackerError) {
    shownTrackerError = tracker.errorMessage;
    setText(errorMessage, shownTrackerError);
  }
  for (const button of downloadButtons.querySelectorAll('button')) {
    setEnabled(button, hasSolution);
  }

  const selectedIndex = tracker.selectedIndex ?? solution?.recommended ?? 0;
  drawPlanSelect(solution?.front ?? [], selectedIndex);
  drawUnserved(solution?.front?.[selectedIndex]);

  isPictureStale = familyHasPicture && hasSolution;
  if (!isLoadingPicture) {
    refreshPicture();
  }
}

/**
 * Lists the plans of a front. The list is hidden unless there are at least two to choose from.
 * @param {FrontPlan[]} front
 * @param {number} selectedIndex
 */
function drawPlanSelect(front, selectedIndex) {
  getElement('choice-label', HTMLElement).hidden = front.length < 2;
  const labels = front.map((plan, index) => `${index}: ${describePlan(plan)}`);
  if (planSelect.textContent !== labels.join('')) {
    planSelect.replaceChildren(...createOptions(labels));
  }
  planSelect.selectedIndex = selectedIndex;
}

/**
 * Lists the customers that a plan leaves out. The list is hidden if there are none.
 * @param {FrontPlan | undefined} plan
 */
function drawUnserved(plan) {
  const count = plan?.unserved?.length ?? 0;
  getElement('unserved', HTMLElement).hidden = count === 0;
  setText(getElement('unserved-title', HTMLElement), `Unserved customers (${count})`);
  setListItems(getElement('unserved-list', HTMLElement), plan ? describeUnserved(plan) : []);
}

/** Loads one picture at a time. Of the plans that arrive while one is loading, only the latest is drawn next. */
async function refreshPicture() {
  isLoadingPicture = true;
  while (isPictureStale && tracker) {
    // The user may select another run while the picture loads. In that case the result is discarded.
    const requestingTracker = tracker;
    isPictureStale = false;
    try {
      const file = await requestingTracker.exportAs('.svg');
      const svgDocument = new DOMParser().parseFromString(await file.text(), 'image/svg+xml');
      if (requestingTracker === tracker) {
        picture.replaceChildren(svgDocument.documentElement);
      }
    } catch (error) {
      if (requestingTracker === tracker) {
        showError(error);
      }
    }
  }
  isLoadingPicture = false;
}

/** @param {string} extension */
function createDownloadButton(extension) {
  const formatName = FORMAT_NAMES[extension];
  const onclick = () => downloadPlan(extension);
  return createElement('button', { type: 'button', ariaLabel: `Download ${formatName}`, onclick }, `↓ ${formatName}`);
}

/** @param {string} extension */
async function downloadPlan(extension) {
  if (!tracker?.solution) {
    return;
  }

  try {
    const fileName = `${tracker.run.family}-${tracker.run.id.slice(0, 8)}${extension}`;
    const file = await tracker.exportAs(extension);
    const url = URL.createObjectURL(file);
    createElement('a', { href: url, download: fileName }).click();
    setTimeout(() => URL.revokeObjectURL(url), DOWNLOAD_URL_LIFETIME_MS);
    errorMessage.textContent = '';
  } catch (error) {
    showError(error);
  }
}

async function stopJob() {
  if (!tracker || !isEnabled(stopButton)) {
    return;
  }

  try {
    const job = await fetchJson(`v1/jobs/${tracker.run.id}:cancel`, { method: 'POST' });
    recordJob(job);
  } catch (error) {
    showError(error);
  }
}

/**
 * Selects the plan whose marker in the picture of the front is nearest to the pointer, if one is near enough.
 * @param {PointerEvent} event
 */
function selectNearestPlan(event) {
  let nearestMarker;
  let nearestDistance = CLICK_RADIUS_PX;
  for (const marker of picture.querySelectorAll('[data-plan]')) {
    const box = marker.getBoundingClientRect();
    const centreX = box.x + box.width / 2;
    const centreY = box.y + box.height / 2;
    const distance = Math.hypot(centreX - event.clientX, centreY - event.clientY);
    if (distance < nearestDistance) {
      nearestMarker = marker;
      nearestDistance = distance;
    }
  }

  if (nearestMarker) {
    tracker?.select(Number(nearestMarker.getAttribute('data-plan')));
  }
}

/** @param {unknown} error */
function showError(error) {
  setText(errorMessage, getErrorMessages(error).join(' '));
}

stopButton.addEventListener('click', stopJob);
planSelect.addEventListener('change', () => tracker?.select(planSelect.selectedIndex));

// A "click" event would be lost if the picture were replaced between the press and the release.
picture.addEventListener('pointerdown', selectNearestPlan);
