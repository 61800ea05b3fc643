// Turns alerts on for this device, and keeps them with the person who did.
"use strict";
(async () => {
  const { worker, scope, devices, user, signIn } = document.currentScript.dataset;
  const byId = (id) => document.getElementById(id);
  const reveal = (id, shown) => byId(id)?.toggleAttribute("hidden", !shown);
  if (!("serviceWorker" in navigator)) return;
  const registered = navigator.serviceWorker.register(worker, { scope }).then(() => navigator.serviceWorker.ready);
  registered.catch(() => {});
  if (!("PushManager" in window)) return;

  const memory = `alerts ${scope}`;
  const subscribed = async () => (await registered).pushManager.getSubscription();

  async function handOver(subscription) {
    const { endpoint, keys } = subscription.toJSON();
    const token = document.querySelector("[name=csrf_token]").value;
    const body = new URLSearchParams({ endpoint, key: keys.p256dh, secret: keys.auth, csrf_token: token });
    const answer = await fetch(devices, { method: "POST", body });
    if (answer.status !== 201) throw new RangeError((await answer.json()).error);
    localStorage.setItem(memory, JSON.stringify({ user, signIn, endpoint }));
  }

  async function turnOn() {
    const allowed = (await Notification.requestPermission()) === "granted";
    reveal("push-refused", !allowed);
    if (!allowed) return;
    // An old one may be dead, or made for another key.
    await (await subscribed())?.unsubscribe();
    const wish = { userVisibleOnly: true, applicationServerKey: byId("devices").dataset.key };
    await handOver(await (await registered).pushManager.subscribe(wish));
    location.reload();
  }

  reveal("no-push", false);
  reveal("turn-on", true);
  byId("turn-on")?.addEventListener("click", () => turnOn().catch((error) => {
    toast(error instanceof RangeError ? error.message : "Alerts could not be turned on. Please try again.");
  }));
  document.querySelector("[data-this-device] form")?.addEventListener("submit", () => localStorage.removeItem(memory));

  // Pushes end with the sign-in. When the same person signs in again, they carry on.
  try {
    const before = JSON.parse(localStorage.getItem(memory));
    const subscription = before && (await subscribed());
    if (!subscription) return;
    if (before.user !== user) {
      localStorage.removeItem(memory);
      return await subscription.unsubscribe();
    }
    reveal("offer-alerts", false);
    if (before.signIn === signIn && before.endpoint === subscription.endpoint) return;
    await handOver(subscription);
    if (byId("devices")) location.reload();
  } catch { /* The next page tries again. */ }
})();
