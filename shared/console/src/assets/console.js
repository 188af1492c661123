// What makes the console quicker. Every page works without it.

const BY_SCRIPT = { "x-stocktake-script": "1" };
const FOCUSABLE = "a[href], button, summary";

/**
 * Shows why a form was refused, next to its button.
 * @param {HTMLFormElement} form
 * @param {string} text
 */
function complain(form, text) {
  const complaint = Object.assign(document.createElement("p"), {
    className: "callout bad complaint",
    role: "alert",
    textContent: text,
  });
  form.append(complaint);
  complaint.scrollIntoView({ block: "nearest" });
}

/**
 * Sends a form without leaving its page, so that a refusal loses nothing that was typed.
 * @param {HTMLFormElement} form
 * @param {HTMLElement | null} button
 * @param {boolean} isConfirmed whether the user has said yes to the server's question
 */
async function send(form, button, isConfirmed = false) {
  const fields = new FormData(form, button);
  if (isConfirmed) fields.set("confirmed", "yes");
  const pairs = [...fields].map(([name, value]) => [name, String(value)]);
  const body = form.enctype === "multipart/form-data" ? fields : new URLSearchParams(pairs);
  const action = button?.getAttribute("formaction") ?? form.getAttribute("action") ?? "";
  form.querySelector(".complaint")?.remove();
  form.ariaBusy = "true";
  try {
    const response = await fetch(action, { method: "POST", body, headers: BY_SCRIPT });
    const answer = await response.json();
    if (answer.location) {
      location.assign(answer.location);
      return;
    }
    if (!answer.question) {
      complain(form, answer.detail ?? `The server answered ${response.status}. Try again.`);
    } else if (confirm(answer.question)) {
      await send(form, button, true);
      return;
    }
  } catch {
    complain(form, "The server could not be reached, or the file is too large. Try again.");
  }
  form.ariaBusy = null;
}

/** The number of the latest request for a preview, and the timer that will send the next. */
const previews = { latest: 0, timer: 0 };

/**
 * Shows what a form would make, if it has a button for that.
 * @param {HTMLFormElement} form
 */
async function preview(form) {
  const action = form.querySelector("[data-preview]")?.getAttribute("formaction");
  const place = form.querySelector("#preview");
  if (!action || !place) return;
  const number = ++previews.latest;
  const pairs = [...new FormData(form)].map(([name, value]) => [name, String(value)]);
  const request = { method: "POST", body: new URLSearchParams(pairs), headers: BY_SCRIPT };
  const answer = await fetch(action, request)
    .then((response) => response.json())
    .catch(() => ({}));
  if (number !== previews.latest) return;
  if (answer.preview === undefined) {
    place.textContent = answer.detail ?? "The preview could not be made. Try again.";
  } else {
    const part = new DOMParser().parseFromString(answer.preview, "text/html");
    place.replaceChildren(...part.body.childNodes);
  }
}

document.addEventListener("input", ({ target }) => {
  const form = target instanceof Element ? target.closest("form") : null;
  if (!form?.querySelector("[data-preview]")) return;
  clearTimeout(previews.timer);
  previews.timer = setTimeout(preview, 500, form);
});

document.addEventListener("submit", (event) => {
  const form = event.target;
  if (!(form instanceof HTMLFormElement) || form.method !== "post") return;
  event.preventDefault();
  if (event.submitter?.matches("[data-preview]")) {
    preview(form);
    return;
  }
  const question = form.dataset.confirm;
  if (form.ariaBusy !== "true" && (!question || confirm(question))) send(form, event.submitter);
});

addEventListener("pageshow", () => {
  for (const form of document.forms) form.ariaBusy = null;
});

/** @param {Element} button */
async function copy(button) {
  const field = button.parentElement?.querySelector("input");
  if (!field) return;
  field.select();
  // The clipboard exists only on https and loopback; elsewhere the text is left selected.
  if (!navigator.clipboard) return;
  await navigator.clipboard.writeText(field.value);
  button.textContent = "Copied";
  setTimeout(() => button.replaceChildren("Copy"), 2000);
}

document.addEventListener("click", ({ target }) => {
  if (!(target instanceof Element)) return;
  if (target.matches("[data-copy]")) copy(target);
  if (!target.closest(".menu")) document.querySelector(".menu")?.removeAttribute("open");
});

document.addEventListener("change", ({ target }) => {
  if (!(target instanceof HTMLInputElement) || !target.matches("[data-select-all]")) return;
  for (const box of target.form?.querySelectorAll("[name=id]") ?? []) {
    if (box instanceof HTMLInputElement) box.checked = target.checked;
  }
});

document.addEventListener("keydown", (event) => {
  const search = document.querySelector("input[type=search]");
  const isTyping =
    event.target instanceof Element && event.target.matches("input, textarea, select");
  if (event.key === "Escape") document.querySelector(".menu")?.removeAttribute("open");
  if (event.key === "/" && !isTyping && search instanceof HTMLInputElement) {
    event.preventDefault();
    search.select();
  }
});

// A picture that does not load leaves its empty frame. Some fail before this script runs.
document.addEventListener(
  "error",
  ({ target }) => target instanceof HTMLImageElement && target.remove(),
  true,
);
for (const image of document.images) {
  if (image.complete && !image.naturalWidth && image.closest(".picture")) image.remove();
}

for (const field of document.querySelectorAll("input[name=time_zone]:not([value])")) {
  field.setAttribute("value", Intl.DateTimeFormat().resolvedOptions().timeZone);
}

const currentTab = document.querySelector(".tabs [aria-current]");
if (currentTab instanceof HTMLElement)
  currentTab.parentElement?.scrollTo(currentTab.offsetLeft - 120, 0);

/** The markup that each live part was last given, which is not what a visitor may have made of it. */
const drawn = new Map(
  [...document.querySelectorAll("[data-live]")].map((part) => [part.id, part.innerHTML]),
);

/**
 * Replaces a part of the page, unless the visitor is working in it.
 * @param {Element} part
 * @param {Element} fresh
 * @returns {boolean} whether the part is now current
 */
function redraw(part, fresh) {
  if (drawn.get(part.id) === fresh.innerHTML) return true;
  if (part.querySelector("input:checked, input:focus, select:focus, textarea:focus")) return false;
  drawn.set(part.id, fresh.innerHTML);
  const focused = [...part.querySelectorAll(FOCUSABLE)].findIndex((it) => it.matches(":focus"));
  part.replaceChildren(...fresh.childNodes);
  const successor = part.querySelectorAll(FOCUSABLE)[focused];
  if (successor instanceof HTMLElement) successor.focus({ preventScroll: true });
  return true;
}

/** @returns {Promise<boolean>} whether there is more to come */
async function refresh() {
  const response = await fetch(location.href, { headers: BY_SCRIPT });
  if (!response.ok) return response.status === 429 || response.status >= 500;
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  const current = [...document.querySelectorAll("[data-live]")].map((part) => {
    const fresh = page.getElementById(part.id);
    return !fresh || redraw(part, fresh);
  });
  return page.body.hasAttribute("data-polling") || current.includes(false);
}

for (
  let wait = 500;
  document.body.hasAttribute("data-polling");
  wait = Math.min(wait * 1.2, 5000)
) {
  await new Promise((resolve) => setTimeout(resolve, wait));
  if (!document.hidden)
    document.body.toggleAttribute("data-polling", await refresh().catch(() => true));
}
