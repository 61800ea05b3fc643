// Fills in what follows from the name and the country, except where the owner has chosen.
"use strict";
(() => {
  const form = document.getElementById("first-start");
  const FOLLOWING = {
    name: ["slug"],
    country: ["language", "currency", "time_zone", "tax_name", "tax_percent", "tax_included"],
  };
  const chosen = new Set();
  form.addEventListener("input", ({ target }) => chosen.add(target.name));
  form.addEventListener("change", async ({ target }) => {
    if (!Object.hasOwn(FOLLOWING, target.name)) return;
    const asked = target.value;
    const body = new URLSearchParams({ suggest: "", browser_zone: Intl.DateTimeFormat().resolvedOptions().timeZone });
    for (const name of ["csrf_token", "name", "country"]) body.set(name, form.elements[name].value);
    const html = await fetch(location.href, { method: "POST", body }).then((answer) => answer.text(), () => "");
    const suggested = new DOMParser().parseFromString(html, "text/html").getElementById(form.id);
    if (!suggested || target.value !== asked) return;
    for (const name of FOLLOWING[target.name].filter((each) => !chosen.has(each))) {
      const property = form.elements[name].type === "checkbox" ? "checked" : "value";
      form.elements[name][property] = suggested.elements[name][property];
    }
  });
})();
