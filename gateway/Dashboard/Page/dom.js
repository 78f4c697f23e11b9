// Finding and making elements. Text only ever goes in as text.

/**
 * @template {Element} T
 * @param {string} id
 * @param {new () => T} type
 * @returns {T}
 */
export function find(id, type) {
  const element = document.getElementById(id);
  if (element instanceof type) return element;
  throw new Error(`The page lacks #${id}.`);
}

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {Partial<HTMLElementTagNameMap[K]>} properties
 * @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[K]}
 */
export function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/**
 * Leaves the same text alone, so that a screen reader does not say it again.
 * @param {Element} element
 * @param {string} text
 */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/**
 * @param {Element} list
 * @param {string[]} lines
 */
export function setLines(list, lines) {
  if (list.textContent !== lines.join('')) list.replaceChildren(...lines.map(line => make('li', {}, line)));
}

/**
 * A button that is turned off in this way keeps the keyboard's focus.
 * @param {HTMLElement} button
 * @param {boolean} isOn
 */
export function enable(button, isOn) {
  button.ariaDisabled = String(!isOn);
}

/** @param {HTMLElement} button */
export const isEnabled = button => button.ariaDisabled !== 'true';

/** @param {number | undefined} value */
export const figure = value => value === undefined ? '–' : Number(value).toLocaleString('en', { maximumSignificantDigits: 7 });
