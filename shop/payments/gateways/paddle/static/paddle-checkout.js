// Paddle.js opens the transaction that the address names in `_ptxn`.
"use strict";
(() => {
  const { token, sandbox, back } = document.getElementById("paddle").dataset;
  const fail = () => (document.getElementById("paddle-failed").hidden = false);
  if (!window.Paddle) return fail();
  if (sandbox) Paddle.Environment.set("sandbox");
  Paddle.Initialize({
    token,
    checkout: { settings: { showAddDiscounts: false } },
    eventCallback({ name }) {
      if (name === "checkout.completed" || name === "checkout.closed") location.replace(back);
      if (name === "checkout.error") fail();
    },
  });
})();
