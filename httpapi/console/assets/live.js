// Keeps the element that has data-live up to date, by fetching the page again after so many milliseconds.
addEventListener("DOMContentLoaded", () => {
  "use strict";
  const region = document.querySelector("[data-live]");
  if (!region) return;
  let shown = region.innerHTML;

  async function refresh() {
    const reply = await fetch(location.href, { signal: AbortSignal.timeout(15000) });
    const page = new DOMParser().parseFromString(await reply.text(), "text/html");
    const next = reply.ok && page.getElementById(region.id);
    if (!next) throw new Error(`the page answered ${reply.status}`);
    region.dataset.live = next.dataset.live;
    if (next.innerHTML !== shown && !isInUse()) replaceWith(next);
  }

  // replaceWith keeps the focus, and what is open.
  function replaceWith(next) {
    shown = next.innerHTML;
    for (const details of next.querySelectorAll("details[id]")) {
      const before = document.getElementById(details.id);
      details.open = Boolean(before?.open);
      details.classList.toggle("fresh", !before);
    }
    const focused = region.contains(document.activeElement) && document.activeElement.closest("[id]");
    const href = document.activeElement?.getAttribute("href");
    region.replaceChildren(...next.childNodes);
    if (!focused) return;
    const again = document.getElementById(focused.id);
    const link = href && [...region.querySelectorAll("a")].find((a) => a.getAttribute("href") === href);
    (link || again?.querySelector(":scope > summary") || again)?.focus({ preventScroll: true });
  }

  // Nothing moves under a click, or under text that is being selected.
  function isInUse() {
    const selection = getSelection();
    return region.matches(":active") || !selection.isCollapsed && region.contains(selection.anchorNode);
  }

  async function tick() {
    if (!document.hidden && document.getElementById("live")?.checked !== false) {
      document.getElementById("stale").hidden = await refresh().then(() => true, () => false);
    }
    setTimeout(tick, Number(region.dataset.live));
  }
  setTimeout(tick, Number(region.dataset.live));
});
