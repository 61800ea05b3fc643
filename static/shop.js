// Small helps on top of pages that already work without them.
"use strict";
document.documentElement.classList.add("js");

const on = (type, handle) => document.addEventListener(type, handle);
const within = (event, selector) => event.target.closest?.(selector);

// On a slow line a page is used before htmx has come. What was changed by then is announced again.
let isEarly = true;
const htmxIsReady = new Promise((resolve) => on("htmx:load", resolve)).then(() => (isEarly = false));
for (const type of ["input", "change"]) {
  on(type, (event) => {
    if (!isEarly || !within(event, `[hx-trigger*=${type}]`)) return;
    htmxIsReady.then(() => event.target.dispatchEvent(new Event(type, { bubbles: true })));
  });
}

// A message that stays until the next answer, or for a while.
let toastTimer;
function toast(text) {
  const notice = Object.assign(document.createElement("p"), { className: "notice is-error", textContent: text });
  document.getElementById("toast").replaceChildren(notice);
  hideToastLater();
}
function hideToastLater() {
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => document.getElementById("toast").replaceChildren(), 9000);
}
const isPoll = (event) => event.detail.elt.hasAttribute("data-poll");
for (const type of ["htmx:sendError", "htmx:timeout"]) {
  on(type, (event) => isPoll(event) || toast(document.body.dataset.offline));
}
on("htmx:responseError", (event) => {
  const { xhr } = event.detail;
  const token = xhr.getResponseHeader("X-Form-Token");
  if (token) document.getElementsByName("csrf_token").forEach((field) => (field.value = token));
  const isOurs = xhr.getResponseHeader("Content-Type")?.startsWith("text/plain");
  if (!isPoll(event)) toast(isOurs ? xhr.responseText : document.body.dataset.failed);
});
on("htmx:afterRequest", (event) => {
  if (event.detail.successful && !isPoll(event)) document.querySelector("#toast .is-error")?.remove();
});
on("htmx:oobAfterSwap", (event) => event.detail.target.id === "toast" && hideToastLater());

// Live prices. Requests go one at a time, and an answer that a later edit has overtaken is dropped.
let edits = 0;
let editsSent = 0;
let typingTimer;
let pressed = {};
function reprice(form, wait = 0) {
  edits += 1;
  clearTimeout(typingTimer);
  if (wait >= 0) typingTimer = setTimeout(() => htmxIsReady.then(() => htmx.trigger(form, "reprice")), wait);
}
on("input", (event) => {
  const field = within(event, "[data-priced] [data-choice]");
  if (!field) return;
  const isTyped = field.matches("input:not([type=radio], [type=checkbox])");
  // An emptied quantity is on its way to another number; it is sent when the field is left.
  const isEmptied = field.inputMode === "numeric" && /^0*$/.test(field.value);
  reprice(field.form, isEmptied ? -1 : isTyped ? 250 : 0);
});
on("change", (event) => {
  const field = within(event, "[data-priced] [data-choice][inputmode=numeric]");
  if (field && /^0*$/.test(field.value)) reprice(field.form);
});
on("click", (event) => {
  const step = within(event, "[data-step]");
  if (step) {
    const field = step.parentNode.querySelector("input");
    const least = step.parentNode.hasAttribute("data-to-zero") ? 0 : 1;
    field.value = Math.min(999, Math.max(least, (parseInt(field.value, 10) || 0) + Number(step.dataset.step)));
    for (const type of ["input", "change"]) field.dispatchEvent(new Event(type, { bubbles: true }));
  }
  const button = within(event, "[data-priced] button[data-choice]");
  if (button) {
    event.preventDefault();
    pressed[button.name] = button.value;
    reprice(button.form);
  }
});
on("htmx:configRequest", (event) => {
  if (!event.detail.elt.hasAttribute("data-priced")) return;
  const { parameters } = event.detail;
  // htmx would repeat the last clicked button with every later request.
  for (const name of ["update", "add", "known", "remove", "remove_coupon", "without_code"]) delete parameters[name];
  Object.assign(parameters, pressed);
  editsSent = edits;
});
on("htmx:beforeSwap", (event) => {
  if (!event.detail.requestConfig.elt.hasAttribute("data-priced") || event.detail.isError) return;
  if (edits === editsSent) return;
  event.detail.shouldSwap = false;
});
let focusedId;
on("htmx:beforeSwap", () => (focusedId = document.activeElement?.id));
on("htmx:afterSettle", (event) => {
  if (event.detail.requestConfig?.elt.hasAttribute("data-priced") && edits === editsSent) {
    const code = document.getElementById("coupon_code");
    if (pressed.update && code && !document.querySelector("#coupon .error")) code.value = "";
    if (pressed.add) document.getElementById("find").value = "";
    pressed = {};
  }
  if (focusedId && document.activeElement === document.body) {
    const swapped = within(event, '[tabindex="-1"]');
    (document.getElementById(focusedId) ?? swapped ?? document.querySelector("[data-refocus]"))?.focus({ preventScroll: true });
  }
});

on("click", async (event) => {
  const button = within(event, "[data-copy]");
  if (button) {
    const text = button.dataset.copy;
    try {
      await navigator.clipboard.writeText(text);
    } catch {
      // Plain http has no clipboard API.
      const field = button.parentNode.appendChild(Object.assign(document.createElement("input"), { value: text }));
      field.select();
      document.execCommand("copy");
      field.remove();
      button.focus();
    }
    const label = button.firstElementChild;
    label.dataset.before ??= label.textContent;
    label.textContent = button.dataset.copied;
    setTimeout(() => (label.textContent = label.dataset.before), 2000);
  }
  if (within(event, "[data-print]")) print();
  const all = within(event, "[data-select]");
  if (all) for (const box of document.getElementsByName(all.dataset.select)) box.checked = all.checked;
  if (within(event, "a[data-forget]")) drafts((kept) => kept.clear());
});

// An id of an odd shape is only warned of, since a wallet may change its shape. A pasted message is fine.
function checkId(event) {
  const field = within(event, "[data-usual]");
  if (!field) return;
  const plain = field.value.replace(/[০-৯०-९]/g, "0").replace(/[^\p{L}\d]/gu, "").toUpperCase();
  const isUsual = !plain || plain.length > 24 || new RegExp(`^(?:${field.dataset.usual})$`).test(plain);
  clearTimeout(field.timer);
  field.timer = setTimeout(() => document.getElementById("unusual")?.toggleAttribute("hidden", isUsual), isUsual ? 0 : 900);
}
on("input", checkId);

// A phone may discard the page while its owner is in a wallet app, so typing is kept for the tab.
const draftKey = (field) => `${field.form.getAttribute("action")} ${field.name}`;
// A page that answers a form takes its own place in the history, so that Back need not send it again.
const wasRefused = document.documentElement.hasAttribute("data-posted");
if (wasRefused) history.replaceState(null, "", location.href);
const isDraft = (field) => field.form?.hasAttribute("data-keep") && !field.hasAttribute("data-choice")
  && ["text", "email", "tel", "textarea"].includes(field.type);
function drafts(use) {
  try { use(sessionStorage); } catch { /* Storage is switched off. */ }
}
// Only the page after a form can tell whether its typing is still needed.
drafts((kept) => (kept.getItem("sent") && !wasRefused ? kept.clear() : kept.removeItem("sent")));
on("input", ({ target }) => isDraft(target) && drafts((kept) => kept.setItem(draftKey(target), target.value)));
let wasTouched = false;
on("input", () => (wasTouched = true));
on("htmx:load", (event) => {
  for (const field of event.target.querySelectorAll("[data-keep] input, [data-keep] textarea")) {
    if (isDraft(field) && field.name !== "coupon_code") {
      drafts((kept) => (field.value = kept.getItem(draftKey(field)) ?? field.value));
      if (wasRefused) drafts((kept) => kept.setItem(draftKey(field), field.value));
    }
  }
  const isTyping = event.target === document.body && wasTouched;
  if (!isTyping) event.target.querySelector("[aria-invalid=true], [data-alert]")?.focus();
});
// Each press is sent after the one before it, with the form as it was when it was pressed.
let turn = Promise.resolve();
function sendInTurn(form, button) {
  const values = { ...Object.fromEntries(new FormData(form)), [button.name]: button.value };
  const target = form.dataset.inTurn;
  const swapping = target ? { source: target, target, swap: "outerHTML" } : { source: document.body, swap: "none" };
  turn = turn.then(() => htmx.ajax("POST", form.action, { ...swapping, values })).catch(() => {});
}
on("submit", (event) => {
  const form = event.target;
  if (form.hasAttribute("data-in-turn") && event.submitter?.name && window.htmx) {
    event.preventDefault();
    sendInTurn(form, event.submitter);
  }
  // On a slow line, a second tap would send the form again.
  if (form.classList.contains("sending") && form.sentBy === event.submitter) return event.preventDefault();
  if (form.dataset.confirm && !confirm(form.dataset.confirm)) return event.preventDefault();
  if (event.defaultPrevented || form.method !== "post") return;
  if (form.hasAttribute("data-keep")) drafts((kept) => kept.setItem("sent", "1"));
  if (form.hasAttribute("data-forget")) drafts((kept) => kept.clear());
  form.classList.add("sending");
  form.sentBy = event.submitter;
  setTimeout(() => form.classList.remove("sending"), 4000);
});
