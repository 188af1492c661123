// What a shopper does to see a variant: pick an entry of a list, a radio button or a swatch.
/* global beginStep, everything */
/* exported pick */

const SWATCH_VALUES = ["value", "option-value", "attr-value", "selection-id", "size", "color", "colour"];

/** @param {HTMLElement} control */
function announce(control) {
  for (const kind of ["input", "change"]) control.dispatchEvent(new Event(kind, { bubbles: true }));
}

/** @param {HTMLElement} element @param {string} value @param {string} text */
function isSwatch(element, value, text) {
  // Pressing such a button could fill the cart.
  const sendsForm = element instanceof HTMLButtonElement && element.type === "submit" && element.form?.method === "post";
  if (sendsForm || element.closest("nav, footer")) return false;
  if (SWATCH_VALUES.some((name) => element.getAttribute(`data-${name}`) === value)) return true;
  const shown = element.textContent?.trim() || element.title || element.ariaLabel;
  return element.matches("[role=radio], button[class*=swatch]") && shown === text;
}

/** Picks one entry of a chooser, and says whether the page has it.
 * @param {string | null} field @param {string} value @param {string} text */
function pick(field, value, text) {
  beginStep();
  const all = [...everything()].filter((element) => element instanceof HTMLElement);
  for (const element of all) {
    const isOwn = (element.getAttribute("name") || null) === field;
    if (isOwn && element instanceof HTMLSelectElement && [...element.options].some((it) => it.value === value)) {
      element.value = value;
      announce(element);
      return true;
    }
    if (isOwn && element instanceof HTMLInputElement && element.type === "radio" && element.value === value) {
      if (element.checked || element.disabled) {
        element.checked = true;
        announce(element);
      } else {
        element.click();
      }
      return true;
    }
  }
  const swatch = all.find((element) => isSwatch(element, value, text));
  swatch?.click();
  return swatch !== undefined;
}
