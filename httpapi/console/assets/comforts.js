// Small comforts. Every page works without them.
(() => {
  "use strict";
  const root = document.documentElement;
  const on = (type, selector, handle) => document.addEventListener(type, (event) => {
    const target = event.target.closest?.(selector);
    if (target) handle(target, event);
  });

  // This runs before the page is drawn, so the other theme never flashes.
  root.classList.add("js");
  try {
    if (["light", "dark"].includes(localStorage.theme)) root.classList.add(localStorage.theme);
  } catch { /* Storage is switched off. */ }

  on("click", "[data-theme]", () => {
    const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
    const other = system === "dark" ? "light" : "dark";
    root.classList.remove(system);
    localStorage.theme = root.classList.toggle(other) ? other : "";
  });

  on("click", "[data-copy]", async (button) => {
    if (navigator.clipboard) {
      await navigator.clipboard.writeText(button.dataset.copy);
    } else { // Plain HTTP has no clipboard.
      getSelection().selectAllChildren(button.previousElementSibling);
      if (!document.execCommand("copy")) return;
    }
    button.classList.add("copied");
    setTimeout(() => button.classList.remove("copied"), 1500);
  });

  on("keydown", "body", (_, event) => {
    const search = document.querySelector("[aria-keyshortcuts='/']");
    if (event.key !== "/" || !search || event.ctrlKey || event.metaKey || event.target.matches("input, textarea, select")) return;
    event.preventDefault();
    search.focus();
    search.select();
  });

  on("pointerover", ".chart", (chart, event) => {
    const readout = chart.querySelector("[data-readout]");
    readout.textContent = event.target.closest("g")?.textContent ?? readout.dataset.readout;
  });

  // A double click must not make two keys.
  on("submit", "form[method=post]", (form, event) => {
    if (form.ariaBusy) event.preventDefault();
    form.ariaBusy = "true";
    setTimeout(() => { form.ariaBusy = null; }, 5000);
  });

  // A reload must neither repeat a notice nor send a form again.
  addEventListener("DOMContentLoaded", () => {
    const address = new URL(document.querySelector("[data-address]")?.dataset.address ?? location.href, location.href);
    if (address.searchParams.has("done")) address.searchParams.delete("done");
    if (address.href !== location.href) history.replaceState(null, "", address);
  });
})();
