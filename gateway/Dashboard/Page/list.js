// The list of solves and jobs.
import { figure, find, make, setText } from './dom.js';
import { runs } from './runs.js';

/** @import {Run} from './runs.js' */

const list = find('runs', HTMLUListElement);

/** @type {Map<string, {item: HTMLLIElement, button: HTMLButtonElement, name: HTMLElement, state: HTMLElement}>} */
const rows = new Map();

/**
 * Rows stay where they are, so that the keyboard's focus does.
 * @param {Run | undefined} shown
 * @param {(run: Run) => void} choose
 */
export function drawList(shown, choose) {
  for (const [id, row] of rows) {
    if (runs.has(id)) continue;
    row.item.remove();
    rows.delete(id);
  }
  /** @type {HTMLLIElement | null} */
  let older = null;
  for (const run of [...runs.values()].sort((one, other) => one.created - other.created)) {
    let row = rows.get(run.id);
    if (!row) {
      const name = make('span', {}), state = make('span', { className: 'hint' });
      const button = make('button', { type: 'button', onclick: () => choose(run) }, name, state);
      rows.set(run.id, row = { item: make('li', {}, button), button, name, state });
      list.insertBefore(row.item, older);
    }
    older = row.item;
    row.button.ariaCurrent = String(run.id === shown?.id);
    setText(row.name, run.name);
    setText(row.state, `${run.family} ${run.isJob ? 'job' : 'solve'}, ${run.state}, ${figure(run.figures.objective)}`);
  }
  find('no-runs', HTMLElement).hidden = runs.size > 0;
}
