// The product screen keeps its variants and pictures up to date, and the list ticks all its rows.
"use strict";
(() => {
  document.addEventListener("change", ({ target }) => {
    const list = target.form?.querySelector(".listed") && target.form;
    if (list && target.name === "all") {
      for (const box of list.querySelectorAll("[name=product]")) box.checked = target.checked;
    } else if (list && target.name === "product") list.elements.all.checked = false;
  });

  const form = document.getElementById("product");
  if (!form) return;
  const status = document.getElementById("uploads");
  const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
  const hidden = (name, value) => make("input", { type: "hidden", name, value });
  let changes = 0;
  let timer;
  let refreshing = Promise.resolve();
  let uploading = null;
  if (!form.elements.filled) form.append(hidden("filled", ""));

  async function post(address, body) {
    const answer = await fetch(address, { method: "POST", body, headers: { "HX-Request": "true" } })
      .catch(() => Promise.reject(Error(document.body.dataset.offline)));
    form.elements.csrf_token.value = answer.headers.get("X-Form-Token") ?? form.elements.csrf_token.value;
    const text = await answer.text();
    if (answer.ok && text) return text;
    const isOurs = answer.headers.get("Content-Type")?.startsWith("text/plain");
    throw Error(isOurs ? text : document.body.dataset.failed);
  }

  function refresh(button) {
    clearTimeout(timer);
    refreshing = refreshing.then(() => fetchParts(button)).catch((error) => toast(error.message));
    return refreshing;
  }

  // An answer that typing has overtaken is asked for again, so that nothing typed is lost.
  async function fetchParts(button) {
    const sent = changes;
    const body = new FormData(form);
    body.delete("new_pictures");
    body.set(button?.name ?? "refresh", button?.value ?? "");
    const fresh = make("template", { innerHTML: await post(location.href, body) }).content;
    if (sent !== changes) return fetchParts(button);
    const { id, selectionStart, selectionEnd } = document.activeElement;
    for (const part of fresh.querySelectorAll("[data-part]")) document.getElementById(part.id).replaceWith(part);
    const again = id && document.getElementById(id);
    if (again && again !== document.activeElement) {
      again.focus({ preventScroll: true });
      if (selectionStart != null) again.setSelectionRange(selectionStart, selectionEnd);
    }
  }

  form.addEventListener("input", ({ target }) => {
    if (target.closest("[data-part], [data-reshapes]")) changes += 1;
    if ("reshapes" in target.dataset) {
      clearTimeout(timer);
      timer = setTimeout(refresh, target.type === "text" ? 400 : 0);
    }
    const column = target.dataset.fills;
    for (const cell of column ? form.querySelectorAll(`[data-column=${column}]`) : []) {
      const ending = column === "sku" ? cell.closest(".variant").dataset.skuEnding : "";
      cell.value = target.value ? target.value + ending : cell.defaultValue;
    }
  });

  // One at a time, so that a dozen photos pass any limit on a request, and a bad one stops no other.
  async function upload(files) {
    const progress = make("p", { className: "notice" });
    status.replaceChildren(progress);
    for (const [at, file] of files.entries()) {
      progress.textContent = `${form.dataset.uploading} ${at + 1} / ${files.length}`;
      const body = new FormData();
      body.set("csrf_token", form.elements.csrf_token.value);
      body.set("picture", file);
      try {
        const name = await post(form.dataset.uploads, body);
        document.getElementById("pictures").append(hidden("picture", name));
        changes += 1;
        await refresh();
      } catch (error) {
        status.append(make("p", { className: "notice is-error", textContent: `${file.name}: ${error.message}` }));
      }
    }
    progress.remove();
  }

  form.elements.new_pictures.addEventListener("change", ({ target }) => {
    const files = [...target.files];
    target.value = "";
    const last = (uploading = Promise.resolve(uploading).then(() => upload(files)));
    last.then(() => uploading === last && (uploading = null));
  });

  form.addEventListener("submit", (event) => {
    if (event.submitter?.hasAttribute("data-refresh")) {
      event.preventDefault();
      refresh(event.submitter);
    } else if (uploading) {
      event.preventDefault();
      status.scrollIntoView({ block: "center" });
      uploading.then(() => status.querySelector(".is-error") || form.requestSubmit());
    }
  });
})();
