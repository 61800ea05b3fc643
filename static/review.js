// Keys for the review queue, and carrying on with a long statement. Both work without this.
"use strict";
(() => {
  const cards = () => [...document.querySelectorAll("#results .claim")];
  let currentId;

  function show(card) {
    if (!card) return;
    currentId = card.id;
    card.focus();
    card.scrollIntoView({ block: "nearest" });
  }
  function move(step) {
    const all = cards();
    const at = all.findIndex((card) => card.id === currentId);
    show(all[at < 0 ? 0 : at + step]);
  }
  const onCard = {
    a: (card) => card.querySelector("[data-approve]")?.click(),
    c: (card) => card.querySelector("[data-confirm-match]")?.click(),
    x: (card) => card.querySelector("[name=claim]")?.click(),
    r: (card) => {
      card.querySelector(".decide details")?.setAttribute("open", "");
      card.querySelector("[name=reason]")?.focus();
    },
  };
  const anywhere = { j: () => move(1), k: () => move(-1), "/": () => document.getElementById("q")?.focus() };

  document.addEventListener("focusin", ({ target }) => (currentId = target.closest(".claim")?.id ?? currentId));
  document.addEventListener("keydown", (event) => {
    const card = event.target.closest(".claim");
    if (event.key === "Escape") return show(card);
    const isTyping = event.target.matches("input:not([type=checkbox]), textarea, select");
    if (isTyping || event.ctrlKey || event.metaKey || event.altKey) return;
    if (anywhere[event.key]) anywhere[event.key]();
    else if (card && onCard[event.key] && !event.repeat) onCard[event.key](card);
    else return;
    event.preventDefault();
  });
  document.addEventListener("change", ({ target }) => {
    if (target.id !== "select-all") return;
    for (const box of document.querySelectorAll("[name=claim]")) box.checked = target.checked;
  });
  document.addEventListener("htmx:afterSettle", () => {
    if (document.activeElement === document.body) document.getElementById(currentId)?.focus();
  });
  document.querySelector("form[data-carry-on]")?.requestSubmit();
})();
