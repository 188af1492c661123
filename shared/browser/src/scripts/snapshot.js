// The document as a shopper sees it, for a reader that knows neither style sheets nor shadow trees.
/* global inert, seenLinks */
/* exported snapshot */

// Longer hidden text is a closed tab or a folded description, which a shopper can open.
const BADGE_LENGTH = 60;
const LEFT_OUT = "noscript, style, svg, meta[charset], meta[http-equiv]";

/** @param {Node} node @param {Element} parent @param {Set<string>} shown */
function copyInto(node, parent, shown) {
  if (node instanceof Text) parent.append(node.data);
  if (!(node instanceof Element) || node.matches(LEFT_OUT)) return;
  const copy = parent.appendChild(inert.importNode(node, false));
  if (node instanceof HTMLAnchorElement) shown.add(node.href);
  if (node instanceof HTMLOptionElement) copy.toggleAttribute("selected", node.selected);
  if (node instanceof HTMLInputElement) copy.toggleAttribute("checked", node.checked);
  if (node instanceof HTMLTemplateElement) copy.innerHTML = node.innerHTML;
  markStyle(node, copy);
  const slotted = node instanceof HTMLSlotElement ? node.assignedNodes({ flatten: true }) : undefined;
  for (const child of slotted ?? (node.shadowRoot ?? node).childNodes) copyInto(child, copy, shown);
}

/** Writes down what only a style sheet says: that a short text is hidden or struck out.
 * @param {Element} element @param {Element} copy */
function markStyle(element, copy) {
  if (element.childElementCount > 4 || element.closest("head, script, select")) return;
  const length = element.textContent?.trim().length ?? 0;
  if (length === 0 || length > BADGE_LENGTH) return;
  const style = getComputedStyle(element);
  if (style.display === "none") copy.setAttribute("hidden", "");
  if (style.textDecorationLine.includes("line-through")) {
    copy.setAttribute("style", "text-decoration:line-through");
  }
}

/** The document's HTML, cut off after `limit` characters.
 * @param {number} limit */
function snapshot(limit) {
  const holder = inert.createElement("div");
  const shown = new Set();
  copyInto(document.documentElement, holder, shown);
  // Scripts may have moved the address that relative links depend on.
  const base = inert.createElement("base");
  base.setAttribute("href", document.baseURI);
  holder.querySelector("head")?.prepend(base);
  const list = holder.querySelector("main") ?? holder.querySelector("body");
  for (const [address, link] of seenLinks) {
    link.setAttribute("href", address);
    if (!shown.has(address)) list?.append(link);
  }
  return `<!doctype html>${holder.innerHTML}`.slice(0, limit).toWellFormed();
}
