// Keeps the menu's counts, the warnings and Today current. A hidden tab asks for nothing.
"use strict";
(() => {
  const OFTEN = 15_000;
  const SELDOM = 120_000;
  const IDLE_AFTER = 10 * 60_000;
  const address = document.currentScript.dataset.changes + (document.getElementById("work") ? "?work" : "");
  let timer;
  let failures = 0;
  let askedAt = Date.now();
  let usedAt = Date.now();
  let touchedAt = 0;
  let signedOut = false;

  function askLater() {
    const wait = Date.now() - usedAt > IDLE_AFTER ? SELDOM : Math.min(OFTEN * 2 ** failures, SELDOM);
    clearTimeout(timer);
    if (!document.hidden && !signedOut) timer = setTimeout(ask, Math.max(0, askedAt + wait - Date.now()));
  }

  async function ask() {
    askedAt = Date.now();
    try {
      const answer = await fetch(address, { redirect: "manual", signal: AbortSignal.timeout?.(OFTEN) });
      signedOut = answer.type === "opaqueredirect" || answer.status === 403;
      if (signedOut) document.getElementById("signed-out").hidden = false;
      else show(await answer.json());
      failures = 0;
    } catch {
      failures += 1;
    }
    askLater();
  }

  function show({ counts, parts }) {
    for (const badge of document.querySelectorAll("[data-count]")) badge.textContent = counts[badge.dataset.count];
    // Nothing moves under a finger, or above a field that is being typed in.
    if (Date.now() - touchedAt < 1500 || document.activeElement.matches("input, textarea, select")) return;
    for (const [id, html] of Object.entries(parts)) update(document.getElementById(id), html);
  }

  // Replaces only the children that differ. The focus stays on the same link or button.
  function update(part, html) {
    const fresh = Object.assign(document.createElement("template"), { innerHTML: html }).content;
    const focused = part.contains(document.activeElement) && document.activeElement;
    const wanted = [...fresh.children].map((child) => {
      const shown = document.getElementById(child.id);
      return shown && sameness(shown) === sameness(child) ? shown : child;
    });
    for (const child of [...part.children]) if (!wanted.includes(child)) child.remove();
    wanted.forEach((child, at) => part.children[at] === child || part.insertBefore(child, part.children[at]));
    if (focused && !focused.isConnected) {
      const controls = [...part.querySelectorAll("a, button")];
      const same = controls.find((each) => purpose(each) === purpose(focused));
      if (!same) part.tabIndex = -1;
      (same ?? part).focus({ preventScroll: true });
    }
  }
  const purpose = (control) => `${control.href ?? control.form?.action} ${control.className}`;
  const sameness = (child) => child.textContent + [...child.querySelectorAll("a, button")].map(purpose);

  for (const type of ["pointerdown", "keydown"]) {
    document.addEventListener(type, () => {
      usedAt = Date.now();
      if (type === "pointerdown") touchedAt = usedAt;
      askLater();
    });
  }
  document.addEventListener("visibilitychange", () => {
    usedAt = Date.now();
    askLater();
  });
  askLater();
})();
