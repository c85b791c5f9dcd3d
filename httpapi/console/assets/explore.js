// The Explore page's time zone, chart and controls.
(() => {
  "use strict";
  // Every page sets this, so the server knows the zone before Explore is first opened.
  const consolePath = new URL("..", document.currentScript.src).pathname.slice(0, -1);
  const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;
  document.cookie = `console_timezone=${zone}; path=${consolePath}; max-age=31536000; samesite=lax`;

  addEventListener("DOMContentLoaded", () => {
    const form = document.getElementById("explore");
    if (!form) return;
    form.elements.groupBy.addEventListener("change", () => form.requestSubmit());
    // An address to share names only what was asked.
    form.addEventListener("formdata", ({ formData }) => {
      for (const [name, value] of [...formData]) {
        if (value.trim() === "") formData.delete(name);
        else formData.set(name, value.trim());
      }
    });
    const address = document.getElementById("address");
    address.textContent = address.nextElementSibling.dataset.copy = location.href;

    const chart = document.getElementById("trend");
    const legend = [...document.querySelectorAll("[data-line]")];
    const showCounts = (counts) => legend.forEach((entry, i) => { entry.textContent = counts?.[i] ?? entry.dataset.line; });
    chart?.addEventListener("pointerover", ({ target }) => showCounts(target.closest("[data-counts]")?.dataset.counts.split(" ")));
    chart?.addEventListener("pointerleave", () => showCounts());
  });
})();
