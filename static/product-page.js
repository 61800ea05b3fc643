// Price, picture and stock follow the pickers. Without this, a button asks the server instead.
"use strict";
(() => {
  const form = document.getElementById("buy");
  const gallery = document.querySelector(".gallery");
  const pickers = [...form.querySelectorAll("[data-picker]")];
  const variants = [...form.querySelectorAll("template[data-picks]")].map((offer) => (
    { offer, ...offer.dataset }
  ));
  const byPicks = new Map(variants.map((each) => [JSON.stringify(JSON.parse(each.picks)), each]));
  const find = (picks) => byPicks.get(JSON.stringify(picks));
  const isStocked = (variant) => variant?.inStock !== undefined;

  const pictureNamed = (name) => gallery.querySelector(`[data-picture="${CSS.escape(name)}"]`);

  // It comes first, as it does from the server.
  function showFirst(picture) {
    if (picture !== gallery.firstElementChild) gallery.prepend(picture);
    gallery.scrollTo({ left: picture.offsetLeft });
  }

  function follow() {
    const picks = pickers.map((picker) => picker.querySelector(":checked")?.value);
    const variant = find(picks);
    const offer = variant?.offer ?? document.getElementById("no-offer");
    document.getElementById("offer").replaceChildren(offer.content.cloneNode(true));
    for (const button of form.querySelectorAll("[data-buys]")) button.disabled = !isStocked(variant);
    pickers.forEach((picker, at) => {
      for (const radio of picker.querySelectorAll("input")) {
        const other = find(picks.map((pick, place) => (place === at ? radio.value : pick)));
        radio.parentNode.classList.toggle("is-out", !isStocked(other));
      }
    });
    const picture = variant && pictureNamed(variant.picture);
    if (picture) showFirst(picture);
    return variant;
  }

  form.addEventListener("change", (event) => {
    const variant = event.target.closest("[data-picker]") && follow();
    if (!variant) return;
    const address = new URL(location);
    address.searchParams.set("variant", variant.id);
    history.replaceState(history.state, "", address);
  });
  document.addEventListener("click", (event) => {
    const thumb = event.target.closest("[data-reveals]");
    if (thumb) gallery.scrollTo({ left: pictureNamed(thumb.dataset.reveals).offsetLeft });
  });
  // Coming Back, a browser restores the pickers but not the rest.
  if (pickers.length) addEventListener("pageshow", follow);
})();
