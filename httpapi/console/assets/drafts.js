// Keeps what was typed into a form until the console has answered it, so that it outlasts a sign-in on the way.
// A draft lies in the tab's session storage, and holds no password or secret.
addEventListener("DOMContentLoaded", () => {
  "use strict";
  const page = document.querySelector(".shell > main");
  const banner = document.getElementById("draft");
  if (!page) return;
  const query = new URLSearchParams(location.search);
  query.delete("done");
  query.sort();
  const address = `${location.pathname}?${query}`;

  // A secret may also be a member of a JSON document, a PEM block, or part of a URL.
  const secret = /"[^"]*(secret|password|token|(private|api)[_-]?key)[^"]*"\s*:|PRIVATE KEY|:\/\/[^\s/]*@|[?&][^=&\s]*(secret|token|key|sig)[^=&\s]*=/i;
  const isSecret = (input) => input.type === "password" || secret.test(input.value);
  const inputs = () => [...page.querySelectorAll("form[method=post] :is(input, select, textarea)[name]")];
  const valueOf = (input) => input.type === "checkbox" ? input.checked : input.value;

  function save() {
    const withheld = inputs().filter(isSecret);
    // The digest of what was stored goes with its field, so that a change by someone else is still noticed.
    const kept = inputs().filter((input) => !withheld.some(({ name }) => [name, `was.${name}`].includes(input.name)));
    const values = Object.fromEntries(kept.map((input) => [input.name, valueOf(input)]));
    sessionStorage.draft = JSON.stringify({ address, values, withheld: withheld.some((input) => input.value) });
  }

  function restore({ values, withheld }) {
    const changed = inputs().filter((input) => Object.hasOwn(values, input.name) && values[input.name] !== valueOf(input));
    for (const input of changed) input[input.type === "checkbox" ? "checked" : "value"] = values[input.name];
    banner.hidden = !changed.length && !withheld;
    banner.querySelector("strong").hidden = !withheld;
  }

  try {
    const draft = JSON.parse(sessionStorage.draft ?? "null");
    const answered = "answered" in page.dataset;
    if (answered || draft?.address === address) sessionStorage.removeItem("draft");
    if (!answered && draft?.address === address) restore(draft);
  } catch {
    return; // Storage is switched off.
  }
  document.addEventListener("submit", ({ target }) => {
    if (target.method !== "post") return;
    if (banner && page.contains(target)) save();
    else sessionStorage.removeItem("draft"); // Such as signing out.
  });
});
