// Calls to the gateway that served this page.
import { askForKey, currentKey } from './key.js';

/**
 * @typedef {{name: string, placeholder: string, description: string, isSwitch: boolean, repeats: boolean, choices: string[]}} Flag
 * @typedef {{word: string, question: string, formats: string, methods: string[], example: string, forms: string[],
 *   problemFlags: Flag[], tableFlags: Flag[]}} Family
 * @typedef {{elapsed?: string, phase?: string, objective?: number, bound?: number, gap?: number, warnings?: string[],
 *   status?: string, stopReason?: string, reasons?: {message?: string}[]}} Figures A progress message, or a summary.
 * @typedef {{front?: {distance?: number, imbalance?: number}[], recommended?: number}} Solution
 * @typedef {{summary?: Figures, solution?: Solution}} Answer
 * @typedef {{id: string, requestId?: string, state: string, family: string, createTime: string, error?: string}} Job
 * @typedef {{id?: string, family: string, job?: boolean, progress?: Figures, ended?: boolean, summary?: Figures}} WatchEvent
 */

/** The gateway said no. Each line is one thing that is wrong. */
export class Refusal extends Error {
  /**
   * @param {number} status
   * @param {{message?: string, details?: {fieldViolations?: {field?: string, description: string}[]}[]}} body
   */
  constructor(status, body) {
    super(body.message ?? `The gateway answered with status ${status}.`);
    const fields = (body.details ?? []).flatMap(detail => detail.fieldViolations ?? []);
    this.status = status;
    this.lines = fields.length > 0 ? fields.map(it => it.field ? `${it.field}: ${it.description}` : it.description) : [this.message];
  }
}

/** @param {unknown} error */
export const explain = error => error instanceof Refusal ? error.lines : ['The gateway could not be reached.'];

/**
 * What a job or an event has under its family's word.
 * @template T
 * @param {{family: string}} message
 * @returns {T | undefined}
 */
export const underFamily = message => Reflect.get(message, message.family);

/**
 * @param {string} path
 * @param {RequestInit} request
 * @returns {Promise<Response>}
 */
export async function call(path, request = {}) {
  for (;;) {
    const key = currentKey();
    const response = await fetch(path, { ...request, headers: key === null ? {} : { authorization: `Bearer ${key}` } });
    if (response.ok) return response;
    if (response.status !== 401) throw new Refusal(response.status, await response.json().catch(() => ({})));
    await askForKey(key);
  }
}

/**
 * @param {string} query
 * @param {AbortSignal} [signal]
 * @returns {AsyncGenerator<WatchEvent>}
 */
export async function* watch(query, signal) {
  const reader = (await call(`v1/watch${query}`, { signal })).body?.pipeThrough(new TextDecoderStream()).getReader();
  let begun = '';
  for (let piece; (piece = (await reader?.read())?.value) !== undefined;) {
    const lines = piece.split('\n');
    lines[0] = begun + lines[0];
    begun = lines.pop() ?? '';
    for (const line of lines) yield JSON.parse(line);
  }
}

/** @param {number} milliseconds */
export const pause = milliseconds => new Promise(resolve => setTimeout(resolve, milliseconds));
