// The best plan of one solve or job: following it, and having it drawn or saved.
import { call, explain, pause, underFamily, watch } from './gateway.js';
import { fetchJob, isActive } from './runs.js';

/**
 * @import {Figures, Solution} from './gateway.js'
 * @import {Run} from './runs.js'
 */

/** @param {unknown} value */
const asFile = value => new Blob([JSON.stringify(value)]);

export class Plan {
  /** @type {Solution | undefined} */
  solution;

  /** @type {Figures | undefined} Only once the solve has ended. */
  summary;

  trouble = '';

  /** @type {{distance?: number, imbalance?: number} | undefined} Kept by its figures, since a front changes under its indices. */
  #chosen;

  #problem;
  #closed = new AbortController();
  #tell;

  /**
   * @param {Run} run
   * @param {() => void} tell Is called whenever there is something new to show.
   */
  constructor(run, tell) {
    this.run = run;
    this.#tell = tell;
    this.#problem = call(`dashboard/problems/${run.id}`, { signal: this.#closed.signal }).then(response => response.blob());
    this.#problem.catch(error => this.#fail(error));
    this.#follow();
  }

  /** The index of the user's choice on the front, if there is one. */
  get choice() {
    const chosen = this.#chosen, apart = (this.solution?.front ?? []).map(plan => Math.abs((plan.distance ?? 0) - (chosen?.distance ?? 0)));
    return chosen && apart.length > 0 ? apart.indexOf(Math.min(...apart)) : undefined;
  }

  /** @param {number} index */
  choose(index) {
    this.#chosen = this.solution?.front?.[index];
    this.#tell();
  }

  close() {
    this.#closed.abort();
  }

  /** @param {string} extension */
  async save(extension) {
    if (extension === '.json') return asFile({ summary: this.summary, solution: this.solution });
    const body = new FormData();
    body.append('problem', await this.#problem);
    body.append('solution', asFile(this.solution));
    if (this.summary) body.append('summary', asFile(this.summary));
    if (this.choice !== undefined) body.append('plan', String(this.choice));
    return (await call(`dashboard/${this.run.family}/plan${extension}`, { method: 'POST', body })).blob();
  }

  async #follow() {
    const signal = this.#closed.signal;
    let isLive = false;
    const listen = async () => {
      const ended = new AbortController();
      for await (const event of watch(`?plans=true&id=${this.run.id}`, AbortSignal.any([signal, ended.signal]))) {
        const solution = /** @type {Solution | undefined} */ (underFamily(event));
        isLive ||= solution !== undefined;
        if (solution || event.summary) this.#take(solution, event.summary);
        if (!isActive(this.run) && !event.progress) return ended.abort();
      }
    };
    // A job's saved plan serves where no live one comes: it has ended, or it runs at another gateway.
    for (let isListening = false, isLast = false; !signal.aborted && !isLast; await pause(isLive ? 100 : 500)) {
      isLast = !isActive(this.run);
      if (!isListening && !isLast) {
        isListening = true;
        listen().catch(() => {}).finally(() => isListening = isLive = false);
      }
      if (!this.run.isJob || (isLive && !isLast)) continue;
      try {
        const answer = await fetchJob(this.run.id);
        if (isLast || !isLive) this.#take(answer?.solution, isLast ? answer?.summary : undefined);
      } catch (error) {
        this.#fail(error);
      }
    }
  }

  /**
   * @param {Solution | undefined} solution
   * @param {Figures | undefined} summary
   */
  #take(solution, summary) {
    if (!solution && !summary) return;
    [this.solution, this.summary] = [solution ?? this.solution, summary];
    if (!this.#closed.signal.aborted) this.#tell();
  }

  /** @param {unknown} error */
  #fail(error) {
    this.trouble = explain(error).join(' ');
    if (!this.#closed.signal.aborted) this.#tell();
  }
}
