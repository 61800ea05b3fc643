// Shows the back office's alerts, and opens what they are about. It keeps no copy of any page.
"use strict";
const inShop = (path) => new URL(`..${path}`, registration.scope).href;

addEventListener("install", () => skipWaiting());
addEventListener("activate", (event) => event.waitUntil(clients.claim()));

// Every push must be shown, or Safari takes the permission away.
addEventListener("push", (event) => {
  let alert = { title: "Something new in your shop", path: "/admin/today" };
  try { alert = event.data.json(); } catch { /* The plain one will do. */ }
  const { title, body, tag, path } = alert;
  const icon = inShop("/office/icon-192.png");
  event.waitUntil(registration.showNotification(title, { body, tag, icon, data: inShop(path) }));
});

addEventListener("notificationclick", (event) => {
  event.notification.close();
  event.waitUntil(show(event.notification.data));
});

// Today is the only window that is taken over: any other may hold something half typed.
async function show(url) {
  const windows = await clients.matchAll({ type: "window" });
  const today = windows.find((each) => each.url === inShop("/admin/today"));
  if (!today) return clients.openWindow(url);
  await today.focus().catch(() => {});
  return today.navigate(url);
}
