// The caller's key, and the dialog that asks for it.
import { find } from './dom.js';

const Stored = 'rumbo-key';
const dialog = find('key-dialog', HTMLDialogElement), input = find('key', HTMLInputElement);
const forget = find('forget-key', HTMLButtonElement);

/** @type {Promise<void> | undefined} */
let asking;

export const currentKey = () => sessionStorage.getItem(Stored);

/**
 * Resolves once there is another key to try.
 * @param {string | null} refused
 * @returns {Promise<void>}
 */
export function askForKey(refused) {
  if (refused !== currentKey()) return Promise.resolve();
  return asking ??= new Promise(resolve => {
    find('key-fault', HTMLElement).textContent = refused === null ? '' : 'That key was refused.';
    dialog.showModal();
    find('key-form', HTMLFormElement).onsubmit = event => {
      event.preventDefault();
      sessionStorage.setItem(Stored, input.value.trim());
      [asking, input.value, forget.hidden] = [undefined, '', false];
      dialog.close();
      resolve();
    };
  });
}

// Nothing works without a key, so Escape does not dismiss it.
dialog.addEventListener('close', () => asking && !dialog.open && dialog.showModal());
forget.hidden = currentKey() === null;
forget.addEventListener('click', () => {
  sessionStorage.removeItem(Stored);
  location.reload();
});
