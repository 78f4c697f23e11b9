// Objective and bound against time.
import { figure } from './dom.js';

/** @import {Sample} from './runs.js' */

const Left = 78, Right = 405, Top = 12, Bottom = 235;

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {string} text
 */
function shape(tag, attributes, text = '') {
  const element = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.textContent = text;
  return element;
}

/**
 * A few round figures between two.
 * @param {number} least
 * @param {number} most
 */
function ticks(least, most) {
  const power = 10 ** Math.floor(Math.log10((most - least) / 2.5));
  const step = power * ([5, 2].find(times => times * power <= (most - least) / 2.5) ?? 1);
  return Array.from({ length: 8 }, (_, index) => (Math.ceil(least / step) + index) * step).filter(tick => tick <= most);
}

/**
 * @param {SVGSVGElement} chart
 * @param {Sample[]} history
 */
export function drawChart(chart, history) {
  const end = Math.max(history.at(-1)?.seconds ?? 0, 0.001);
  // The first plans are far worse than the rest, and would flatten all that follows. They run off the top instead.
  const values = history.filter(sample => sample.seconds >= end / 25 || history.length < 10)
    .flatMap(sample => [sample.objective ?? NaN, sample.bound ?? NaN]).filter(Number.isFinite);
  if (values.length === 0) return chart.replaceChildren();
  const low = Math.min(...values), high = Math.max(...values), spare = Math.max(0.08 * (high - low), 1e-3 * Math.abs(high)) || 1;
  const least = low - spare, most = high + spare;
  const x = (/** @type {number} */ seconds) => Left + (Right - Left) * seconds / end;
  const y = (/** @type {number} */ value) => Bottom - (Bottom - Top) * Math.min(1, Math.max(0, (value - least) / (most - least)));
  const steps = (/** @type {'objective' | 'bound'} */ name) => shape('path', {
    class: name,
    d: history.filter(sample => Number.isFinite(sample[name]))
      .map((sample, index) =>
        index === 0 ? `M${x(sample.seconds)} ${y(sample[name] ?? 0)}h0` : `H${x(sample.seconds)}V${y(sample[name] ?? 0)}`)
      .join(''),
  });
  chart.replaceChildren(
    ...ticks(least, most).flatMap(tick => [
      shape('path', { class: 'grid', d: `M${Left} ${y(tick)}H${Right}` }),
      shape('text', { x: Left - 6, y: y(tick) + 4, 'text-anchor': 'end' }, figure(tick)),
    ]),
    ...ticks(0, end).flatMap(tick => [
      shape('path', { class: 'grid', d: `M${x(tick)} ${Top}V${Bottom}` }),
      shape('text', { x: x(tick), y: Bottom + 17, 'text-anchor': 'middle' }, figure(tick)),
    ]),
    steps('bound'),
    steps('objective'));
}
