// What is known of the caller's solves and jobs, kept up to date.
import { call, pause, Refusal, underFamily, watch } from './gateway.js';

/**
 * @import {Answer, Figures, Job, WatchEvent} from './gateway.js'
 * @typedef {{seconds: number, objective?: number, bound?: number}} Sample
 * @typedef {{id: string, family: string, isJob: boolean, name: string, state: string, created: number, heard: number,
 *   figures: Figures, error: string, history: Sample[]}} Run
 */

const ListEvery = 2000, LongestSilence = 10_000, MostEndedSolves = 20, MostSamples = 2000;

/** @type {Map<string, Run>} */
export const runs = new Map();

/** Tells of any change, at most once a frame. */
export const news = new EventTarget();
let isAnnounced = false;

/** @param {Run} run */
export const isActive = run => run.state === 'running' || run.state === 'queued';

function announce() {
  if (isAnnounced) return;
  isAnnounced = true;
  requestAnimationFrame(() => {
    isAnnounced = false;
    news.dispatchEvent(new Event('change'));
  });
}

/**
 * @param {string} id
 * @param {string} family
 * @param {boolean} isJob
 */
function runOf(id, family, isJob) {
  const run = runs.get(id)
    ?? { id, family, isJob, name: id.slice(0, 8), state: 'running', created: Date.now(), heard: 0, figures: {}, error: '', history: [] };
  runs.set(id, run);
  run.heard = Date.now();
  announce();
  return run;
}

/**
 * @param {Run} run
 * @param {Figures | undefined} figures
 */
function see(run, figures) {
  const seconds = parseFloat(figures?.elapsed ?? '0');
  // A job's saved figures lag behind its live ones.
  if (!figures || (seconds <= (run.history.at(-1)?.seconds ?? -1) && !figures.stopReason)) return;
  run.figures = figures;
  if (seconds > (run.history.at(-1)?.seconds ?? -1)) run.history.push({ seconds, objective: figures.objective, bound: figures.bound });
  if (run.history.length > MostSamples) run.history = run.history.filter((_, index) => index % 2 === 0);
}

/** @param {Job} job */
export function seeJob(job) {
  const wasKnown = runs.has(job.id), run = runOf(job.id, job.family, true);
  const state = job.state.replace('JOB_STATE_', '').toLowerCase();
  Object.assign(run, { name: job.requestId ?? run.name, created: Date.parse(job.createTime), error: job.error ?? '' });
  // An end is final, whichever answer comes last.
  if (!wasKnown || isActive(run)) run.state = state;
  see(run, /** @type {Answer | undefined} */ (underFamily(job))?.summary);
  return run;
}

/** @param {string} id */
export async function fetchJob(id) {
  /** @type {Job} */
  const job = await (await call(`v1/jobs/${id}`)).json();
  seeJob(job);
  return /** @type {Answer | undefined} */ (underFamily(job));
}

/** @param {WatchEvent} event */
function seeEvent(event) {
  if (!event.id) return;
  const run = runOf(event.id, event.family, event.job ?? false);
  see(run, event.progress ?? event.summary);
  if (!run.isJob) run.state = event.ended ? 'ended' : 'running';
  else if (event.ended) fetchJob(run.id).catch(() => {});
  else if (isActive(run)) run.state = 'running';
}

function tidy() {
  const ended = [...runs.values()].filter(run => !run.isJob && !isActive(run));
  for (const run of ended.slice(0, -MostEndedSolves)) runs.delete(run.id);
  for (const run of runs.values()) {
    if (Date.now() - run.heard < LongestSilence) continue;
    if (run.isJob) runs.delete(run.id);
    else run.state = 'ended';
  }
  announce();
}

async function keepListing() {
  for (;; await pause(ListEvery)) {
    try {
      const page = await (await call('v1/jobs')).json();
      for (const job of page.jobs ?? []) seeJob(job);
      tidy();
    } catch (error) {
      // A gateway may keep no jobs.
      if (error instanceof Refusal && error.status === 404) tidy();
    }
  }
}

/** @param {(isConnected: boolean) => void} tell */
export async function follow(tell) {
  keepListing();
  for (;; await pause(1000)) {
    try {
      for await (const event of watch('')) {
        tell(true);
        seeEvent(event);
      }
    } catch {
      // It is tried again below, as when the stream just ends.
    }
    tell(false);
  }
}
