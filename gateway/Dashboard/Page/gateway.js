// Makes HTTP calls to the gateway that served this page, and declares the types of its JSON messages.
import { askForKey, getApiKey } from './key.js';

/**
 * @typedef {object} Flag A command-line flag, which the form shows as a field.
 * @property {string} name
 * @property {string} placeholder
 * @property {string} description
 * @property {boolean} isSwitch Whether the flag is only on or off, and takes no value.
 * @property {boolean} repeats Whether the flag may be given several times.
 * @property {string[]} choices The allowed values, or none if the value is free text.
 */

/**
 * @typedef {object} Family A kind of problem that the gateway can solve.
 * @property {string} word The family's name in routes and messages, such as "tours".
 * @property {string} question The question that the family answers.
 * @property {string} formats A description of the file formats that it reads.
 * @property {string[]} methods
 * @property {string} example The path of its example problem.
 * @property {string[]} forms The file extensions in which a plan can be downloaded.
 * @property {Flag[]} problemFlags The flags that change the problem.
 * @property {Flag[]} tableFlags The flags that say how to read a table.
 */

/**
 * @typedef {object} Statistics The fields that the page reads from a progress message or a summary.
 * @property {string} [elapsed] A duration such as "1.5s".
 * @property {string} [phase]
 * @property {number} [objective]
 * @property {number} [bound]
 * @property {number} [gap]
 * @property {string[]} [warnings]
 * @property {string} [status]
 * @property {string} [stopReason]
 * @property {{message?: string}[]} [reasons]
 */

/**
 * @typedef {object} WatchEvent An update on one solve or job. An event without an id only keeps the stream alive.
 * @property {string} [id]
 * @property {string} family
 * @property {boolean} [job]
 * @property {Statistics} [progress]
 * @property {boolean} [ended]
 * @property {Statistics} [summary]
 */

/**
 * @typedef {object} FrontPlan One plan of a Pareto front. A number that is 0 is absent.
 * @property {number} [cost]
 * @property {{penalties?: number}} [costParts] Absent if the cost is the distance.
 * @property {number} [distance]
 * @property {number} [imbalance]
 * @property {{cost?: number}[]} [routes]
 * @property {{customer?: string, reasons?: {message?: string}[]}[]} [unserved]
 */

/**
 * @typedef {{front?: FrontPlan[], recommended?: number}} Solution
 * @typedef {{summary?: Statistics, solution?: Solution}} SolveResponse
 * @typedef {{id: string, requestId?: string, state: string, family: string, createTime: string, error?: string}} Job
 * @typedef {{field?: string, description: string}} FieldViolation
 */

/** An error response from the gateway. `messages` has one entry for each thing that is wrong. */
export class GatewayError extends Error {
  /**
   * @param {number} status The HTTP status code.
   * @param {{message?: string, details?: {fieldViolations?: FieldViolation[]}[]}} body
   */
  constructor(status, body) {
    super(body.message ?? `The gateway answered with status ${status}.`);
    const violations = (body.details ?? []).flatMap((detail) => detail.fieldViolations ?? []);
    this.status = status;
    this.messages = violations.length > 0 ? violations.map(describeViolation) : [this.message];
  }
}

/** @param {FieldViolation} violation */
function describeViolation({ field, description }) {
  return field ? `${field}: ${description}` : description;
}

/**
 * Returns the sentences to show to the user when a call has failed.
 * @param {unknown} error
 */
export function getErrorMessages(error) {
  return error instanceof GatewayError ? error.messages : ['The gateway could not be reached.'];
}

/** @param {unknown} error */
export function isNotFound(error) {
  return error instanceof GatewayError && error.status === 404;
}

/**
 * Returns the field that is named after the message's family: a job's response, or a watch event's plan.
 * @template T
 * @param {{family: string}} message
 * @returns {T | undefined}
 */
export function getFamilyPayload(message) {
  return Reflect.get(message, message.family);
}

/**
 * Sends a request with the stored API key. After a 401 response it asks the user for a key and tries again.
 * Any other error response is thrown as a GatewayError.
 * @param {string} path
 * @param {RequestInit} request
 * @returns {Promise<Response>}
 */
export async function callGateway(path, request = {}) {
  while (true) {
    const key = getApiKey();
    /** @type {HeadersInit} */
    const headers = key === null ? {} : { authorization: `Bearer ${key}` };
    const response = await fetch(path, { ...request, headers });
    if (response.ok) {
      return response;
    }
    if (response.status !== 401) {
      const errorBody = await response.json().catch(() => ({}));
      throw new GatewayError(response.status, errorBody);
    }
    await askForKey(key);
  }
}

/**
 * Sends a request as `callGateway` does, and parses the response as JSON.
 * @param {string} path
 * @param {RequestInit} [request]
 */
export async function fetchJson(path, request) {
  const response = await callGateway(path, request);
  return response.json();
}

/**
 * Yields the events of the watch stream, which has one JSON object on each line.
 * @param {string} query The query string with its leading "?", or an empty string.
 * @param {AbortSignal} [signal]
 * @returns {AsyncGenerator<WatchEvent>}
 */
export async function* watchEvents(query, signal) {
  const response = await callGateway(`v1/watch${query}`, { signal });
  if (!response.body) {
    return;
  }

  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let incompleteLine = '';
  while (true) {
    const chunk = await reader.read();
    if (chunk.done) {
      return;
    }

    // A chunk may end in the middle of a line, so the last part waits for the next chunk.
    const lines = chunk.value.split('\n');
    lines[0] = incompleteLine + lines[0];
    incompleteLine = lines.pop() ?? '';
    for (const line of lines) {
      yield JSON.parse(line);
    }
  }
}

/** @param {number} milliseconds */
export function delay(milliseconds) {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}
