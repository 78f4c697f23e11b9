// The form for a new solve, which becomes a job.
import { enable, find, isEnabled, make, setLines } from './dom.js';
import { call, explain, Refusal } from './gateway.js';
import { seeJob } from './runs.js';

/**
 * @import {Family, Flag} from './gateway.js'
 * @import {Run} from './runs.js'
 */

const form = find('solve', HTMLFormElement), familyBox = find('family', HTMLSelectElement), files = find('files', HTMLInputElement);
const method = find('method', HTMLSelectElement), start = find('start', HTMLButtonElement),
useExample = find('use-example', HTMLButtonElement);
const faults = find('faults', HTMLElement), notes = find('notes', HTMLElement);

/** @param {Flag} flag */
function boxFor(flag) {
  const common = { name: flag.name, title: flag.description };
  if (flag.isSwitch) return make('label', { className: 'tick' }, make('input', { ...common, type: 'checkbox', value: 'true' }), flag.name);
  const box = flag.choices.length > 0 ? make('select', common, ...['', ...flag.choices].map(word => make('option', {}, word)))
    : flag.repeats ? make('textarea', { ...common, rows: 2, placeholder: `${flag.placeholder}, one a line`, spellcheck: false })
      : make('input', { ...common, placeholder: flag.placeholder, autocomplete: 'off' });
  return make('label', { className: flag.repeats ? 'wide' : '' }, flag.name, box);
}

/** @param {Family} family */
function showSource(family) {
  const hasFiles = (files.files?.length ?? 0) > 0;
  find('source', HTMLElement).textContent = hasFiles
    ? [...files.files ?? []].map(file => file.name).join(', ')
    : `${family.formats}. Without a file, the example is solved.`;
  useExample.hidden = !hasFiles;
  find('table-details', HTMLElement).hidden = !hasFiles || family.tableFlags.length === 0;
  if (hasFiles) find('problem-details', HTMLDetailsElement).open = true;
}

/** @param {Family} family */
function showFamily(family) {
  find('question', HTMLElement).textContent = family.question;
  method.replaceChildren(...family.methods.map(word => make('option', {}, word)));
  find('problem-flags', HTMLElement).replaceChildren(...family.problemFlags.map(boxFor));
  find('table-flags', HTMLElement).replaceChildren(...family.tableFlags.map(boxFor));
  find('problem-details', HTMLElement).hidden = family.problemFlags.length === 0;
  showSource(family);
}

/**
 * @param {Family} family
 * @returns {Promise<Run>}
 */
async function submit(family) {
  const own = [...files.files ?? []], body = new FormData();
  const chosen = own.length > 0 ? own : [new File([await (await call(`dashboard/${family.example}`)).blob()], family.example)];
  for (const file of chosen) body.append('file', file);
  const flags = [...family.problemFlags, ...own.length > 0 ? family.tableFlags : []];
  for (const { name } of flags) {
    for (const line of String(new FormData(form).get(name) ?? '').split('\n')) if (line.trim()) body.append(name, line.trim());
  }
  const read = await (await call(`dashboard/${family.word}/problem`, { method: 'POST', body })).json();
  setLines(notes, read.notes);
  const seconds = find('seconds', HTMLInputElement).valueAsNumber, now = new Date();
  const options =
    { method: method.value, certify: find('certify', HTMLInputElement).checked, timeLimit: seconds ? `${seconds.toFixed(3)}s` : undefined };
  const requestId =
    `${[...chosen[0].name].slice(0, 60).join('')}, ${now.toLocaleString('sv')}.${String(now.getMilliseconds()).padStart(3, '0')}`;
  const job = JSON.stringify({ requestId, [family.word]: { problem: read.problem, options } });
  return seeJob(await (await call('v1/jobs', { method: 'POST', body: job })).json());
}

/**
 * @param {Family[]} families
 * @param {(run: Run) => void} show Gets each new job.
 */
export function setUpForm(families, show) {
  const family = () => families[familyBox.selectedIndex];
  familyBox.replaceChildren(...families.map(it => make('option', {}, it.word)));
  showFamily(family());
  familyBox.addEventListener('change', () => showFamily(family()));
  files.addEventListener('change', () => showSource(family()));
  useExample.addEventListener('click', () => {
    files.value = '';
    showSource(family());
    files.focus();
  });
  // Anywhere on the page, since a near miss would make the browser leave it for the file.
  for (const name of /** @type {const} */ (['dragover', 'dragleave', 'drop'])) {
    document.addEventListener(name, event => {
      if (!event.dataTransfer?.types.includes('Files')) return;
      event.preventDefault();
      document.body.classList.toggle('dragging', name === 'dragover');
      if (name !== 'drop') return;
      files.files = event.dataTransfer.files;
      showSource(family());
    });
  }
  form.addEventListener('submit', async event => {
    event.preventDefault();
    if (!isEnabled(start)) return;
    enable(start, false);
    for (const list of [faults, notes]) setLines(list, []);
    try {
      show(await submit(family()));
    } catch (error) {
      const hasNoJobs = error instanceof Refusal && error.status === 404;
      const mayBeStale = !(error instanceof Refusal) && !useExample.hidden;
      setLines(faults, hasNoJobs ? ['This gateway keeps no jobs, so the page can only watch.']
        : [...explain(error), ...mayBeStale ? ['Or a file has changed, or is a folder: choose the files again.'] : []]);
    }
    enable(start, true);
  });
}
