// Keeps track of the best plan of one solve or job, and exports it as a picture or a file.
import { getCost } from './front.js';
import { callGateway, delay, getErrorMessages, getFamilyPayload, watchEvents } from './gateway.js';
import { fetchJobResponse, isActive } from './runs.js';

/**
 * @import {FrontPlan, Solution, Statistics} from './gateway.js'
 * @import {Run} from './runs.js'
 */

// How long the tracking loop waits between turns, with and without plans arriving on the watch stream.
const STREAMING_INTERVAL_MS = 100;
const POLLING_INTERVAL_MS = 500;

/**
 * Holds the latest plan of a run until it is closed. Plans normally arrive on the watch stream. If none does,
 * because a job has ended or is running on another gateway, the tracker polls for the job's saved plan.
 */
export class PlanTracker {
  /** @type {Solution | undefined} */
  solution;

  /**
   * Set only once the solve has ended.
   * @type {Statistics | undefined}
   */
  summary;

  /** The message of the last call that failed, or an empty string if a plan has arrived since then. */
  errorMessage = '';

  /**
   * The plan that the user chose from a front. Its index is not stored, because indices shift as the front changes.
   * @type {FrontPlan | undefined}
   */
  #selectedPlan;

  #problemPromise;
  #onChange;
  #closeController = new AbortController();
  #isStreamOpen = false;
  #hasStreamedPlan = false;

  /**
   * @param {Run} run
   * @param {() => void} onChange Called whenever there is something new to show.
   */
  constructor(run, onChange) {
    this.run = run;
    this.#onChange = onChange;
    this.#problemPromise = this.#fetchProblem();
    this.#problemPromise.catch((error) => this.#reportError(error));
    this.#track();
  }

  /** The index of the front's plan that is closest in cost to the user's choice, or undefined without a choice. */
  get selectedIndex() {
    const front = this.solution?.front ?? [];
    if (!this.#selectedPlan || front.length === 0) {
      return undefined;
    }

    const selectedCost = getCost(this.#selectedPlan);
    const differences = front.map((plan) => Math.abs(getCost(plan) - selectedCost));
    return differences.indexOf(Math.min(...differences));
  }

  /**
   * Selects one plan of the front.
   * @param {number} index
   */
  select(index) {
    this.#selectedPlan = this.solution?.front?.[index];
    this.#onChange();
  }

  /** Stops tracking the run. The run itself continues. */
  close() {
    this.#closeController.abort();
  }

  /**
   * Returns the plan as a file. JSON is written here, and the gateway writes all other formats.
   * @param {string} extension A file extension with its dot, such as ".svg".
   */
  async exportAs(extension) {
    if (extension === '.json') {
      return toJsonBlob({ summary: this.summary, solution: this.solution });
    }

    const body = new FormData();
    body.append('problem', await this.#problemPromise);
    body.append('solution', toJsonBlob(this.solution));
    if (this.summary) {
      body.append('summary', toJsonBlob(this.summary));
    }
    if (this.selectedIndex !== undefined) {
      body.append('plan', String(this.selectedIndex));
    }

    const response = await callGateway(`dashboard/${this.run.family}/plan${extension}`, { method: 'POST', body });
    return response.blob();
  }

  async #fetchProblem() {
    const response = await callGateway(`dashboard/problems/${this.run.id}`, { signal: this.#closeController.signal });
    return response.blob();
  }

  /** Keeps the watch stream open while the run is active, and fetches a job's saved plan when that is needed. */
  async #track() {
    let hasEnded = false;
    while (!hasEnded && !this.#closeController.signal.aborted) {
      hasEnded = !isActive(this.run);
      if (!hasEnded && !this.#isStreamOpen) {
        // This is not awaited: the stream is read in the background while the loop goes on.
        this.#streamPlans();
      }
      if (this.run.isJob && (hasEnded || !this.#hasStreamedPlan)) {
        await this.#fetchSavedPlan(hasEnded);
      }
      await delay(this.#hasStreamedPlan ? STREAMING_INTERVAL_MS : POLLING_INTERVAL_MS);
    }
  }

  async #streamPlans() {
    this.#isStreamOpen = true;
    try {
      const streamController = new AbortController();
      const signal = AbortSignal.any([this.#closeController.signal, streamController.signal]);
      for await (const event of watchEvents(`?plans=true&id=${this.run.id}`, signal)) {
        const solution = /** @type {Solution | undefined} */ (getFamilyPayload(event));
        if (solution !== undefined) {
          this.#hasStreamedPlan = true;
        }
        this.#update(solution, event.summary);

        if (!isActive(this.run) && !event.progress) {
          streamController.abort();
          return;
        }
      }
    } catch {
      // The tracking loop opens a new stream if the run is still active.
    } finally {
      this.#isStreamOpen = false;
      this.#hasStreamedPlan = false;
    }
  }

  /** @param {boolean} hasEnded */
  async #fetchSavedPlan(hasEnded) {
    try {
      const response = await fetchJobResponse(this.run.id);
      if (hasEnded) {
        this.#update(response?.solution, response?.summary);
      } else if (!this.#hasStreamedPlan) {
        // A plan that was streamed during the fetch is newer than the saved one, and must not be replaced.
        this.#update(response?.solution, undefined);
      }
    } catch (error) {
      this.#reportError(error);
    }
  }

  /**
   * @param {Solution | undefined} solution
   * @param {Statistics | undefined} summary
   */
  #update(solution, summary) {
    if (!solution && !summary) {
      return;
    }

    this.solution = solution ?? this.solution;
    this.summary = summary;
    this.errorMessage = '';
    this.#notifyUnlessClosed();
  }

  /** @param {unknown} error */
  #reportError(error) {
    this.errorMessage = getErrorMessages(error).join(' ');
    this.#notifyUnlessClosed();
  }

  #notifyUnlessClosed() {
    if (!this.#closeController.signal.aborted) {
      this.#onChange();
    }
  }
}

/** @param {unknown} value */
function toJsonBlob(value) {
  return new Blob([JSON.stringify(value)]);
}
