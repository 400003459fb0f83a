// Which parts the page shows, and the few controls that are about the page itself.

import { byId } from "./dom.js";

const IDLE_MS = 3000;

export function setUpViews(toggleComments) {
  const links = [...document.querySelectorAll("nav a")];
  const asked = new URLSearchParams(location.search).get("view");
  const present = links.find((each) => each.dataset.view === asked) ?? links[0];
  document.body.dataset.view = present.dataset.view;
  present.setAttribute("aria-current", "page");
  for (const link of links) {
    const address = new URL(location);
    address.searchParams.set("view", link.dataset.view);
    link.href = address;
  }

  const keys = { c: toggleComments, f: toggleFullScreen };
  byId("comments").addEventListener("click", toggleComments);
  byId("full-screen").addEventListener("click", toggleFullScreen);
  byId("full-screen").hidden = !document.fullscreenEnabled;
  addEventListener("keydown", (event) => {
    const isTyping = event.target instanceof HTMLInputElement;
    if (!isTyping && !event.ctrlKey && !event.metaKey && !event.altKey) keys[event.key.toLowerCase()]?.();
  });

  hideControlsWhenIdle();
  keepScreenOn();
  document.addEventListener("visibilitychange", keepScreenOn);
}

function toggleFullScreen() {
  if (document.fullscreenElement) document.exitFullscreen();
  else document.documentElement.requestFullscreen?.();
}

// The audience has no use for a menu or a pointer.
function hideControlsWhenIdle() {
  let timer = 0;
  const wake = () => {
    document.body.classList.remove("idle");
    clearTimeout(timer);
    timer = setTimeout(() => document.body.classList.add("idle"), IDLE_MS);
  };
  for (const type of ["pointermove", "pointerdown", "keydown"]) addEventListener(type, wake, { passive: true });
  wake();
}

// A browser allows this only for a page of the same computer, and may refuse even then.
function keepScreenOn() {
  if (!document.hidden) navigator.wakeLock?.request("screen").catch(() => {});
}
