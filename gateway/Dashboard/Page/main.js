// Puts the dashboard together.
import { find, setText } from './dom.js';
import { setUpForm } from './form.js';
import { call, pause } from './gateway.js';
import { drawList } from './list.js';
import { follow, news } from './runs.js';
import { drawFigures, show, shownRun } from './view.js';

/**
 * @import {Family} from './gateway.js'
 * @import {Run} from './runs.js'
 */

/** @param {boolean} isConnected */
function showConnection(isConnected) {
  setText(find('connection', HTMLElement), isConnected ? '' : 'The gateway does not answer. Trying again.');
}

/** @returns {Promise<Family[]>} */
async function fetchFamilies() {
  for (;; await pause(1000)) {
    try {
      return await (await call('dashboard/families')).json();
    } catch {
      showConnection(false);
    }
  }
}

const families = await fetchFamilies();

/** @param {Run} run */
function choose(run) {
  show(run, families.find(family => family.word === run.family));
  drawList(run, choose);
}

setUpForm(families, choose);
news.addEventListener('change', () => {
  drawList(shownRun(), choose);
  drawFigures();
});
follow(showConnection);
