// Suggests what can come next in the filter of the Explore page: a path, an operator, a value, or `and` and `or`.
addEventListener("DOMContentLoaded", () => {
  "use strict";
  const input = document.getElementById("filter");
  if (!input) return;
  const list = document.getElementById("suggestions");
  const maxShown = 40;

  const paths = [...document.getElementById("paths").options].map((option) => (
    { text: option.value, note: option.label, type: option.dataset.type }));
  const meanings = {
    eq: "is", ne: "is not", in: "is one of", co: "contains", sw: "starts with", ew: "ends with", pr: "has a value",
    gt: "is more than", ge: "is at least", lt: "is less than", le: "is at most",
  };
  const timeMeanings = { ge: "is on or after", lt: "is before" };
  const operatorsOf = { number: "eq ne gt ge lt le in pr", boolean: "eq ne pr", time: "ge lt pr" };
  const tokenPattern = /"(?:[^"\\]|\\.)*"?|[^\s()[\],"]+(?:\["(?:[^"\\]|\\.)*"?\]?[^\s()[\],"]*)*|\S/gu;
  const closedString = /^"(?:[^"\\]|\\.)*"$/u;

  // context says what the grammar expects at the caret, and what has been typed of it.
  function context() {
    const before = input.value.slice(0, input.selectionStart);
    const tokens = before.match(tokenPattern) ?? [];
    const last = tokens.at(-1) ?? "";
    const unfinished = before.endsWith(last) && !/^[()[\],]$/.test(last) && !closedString.test(last);
    const at = { expects: "path", typed: unfinished ? tokens.pop() ?? "" : "", path: "", inList: false, depth: 0 };
    for (const token of tokens) {
      const word = token.toLowerCase();
      if (token === "(" || token === ")") at.depth += token === "(" ? 1 : -1;
      else if (token === "[") at.inList = true;
      else if (token === "]") Object.assign(at, { inList: false, expects: "joint" });
      else if (at.expects === "path" && word !== "not") Object.assign(at, { path: token, expects: "operator" });
      else if (at.expects === "operator") at.expects = word === "pr" ? "joint" : "value";
      else if (at.expects === "value") at.expects = "joint";
      else if (at.expects === "joint") at.expects = token === "," ? "value" : "path";
    }
    return at;
  }

  const valuesByPath = new Map();
  function valuesOf(path) {
    if (!valuesByPath.has(path)) {
      const address = `${input.dataset.values}&path=${encodeURIComponent(path)}`;
      valuesByPath.set(path, fetch(address).then((reply) => reply.json()).then((body) => body.values).catch(() => {
        valuesByPath.delete(path);
        return [];
      }));
    }
    return valuesByPath.get(path);
  }

  async function candidates(at) {
    const type = paths.find((path) => path.text === at.path)?.type;
    switch (at.expects) {
      case "path":
        return [...paths, { text: "not (", note: "the opposite of what follows" }];
      case "operator":
        return (operatorsOf[type] ?? "eq ne in co sw ew pr").split(" ").map((operator) => ({
          text: operator === "in" ? "in [" : operator,
          note: (type === "time" && timeMeanings[operator]) || meanings[operator],
        }));
      case "value":
        return type ? valuesOf(at.path) : [];
    }
    if (at.inList) return [{ text: ",", note: "another value" }, { text: "]", note: "the end of the list" }];
    const joints = [{ text: "and", note: "both must hold" }, { text: "or", note: "either may hold" }];
    return at.depth > 0 ? [{ text: ")", note: "the end of the group" }, ...joints] : joints;
  }

  let latest = 0;
  async function suggest() {
    const request = ++latest;
    const at = context();
    list.replaceChildren();
    select(null);
    const typed = at.typed.toLowerCase().replace(/^"/, "");
    const fits = ({ text }) => text !== at.typed && text.toLowerCase().includes(typed);
    const rank = ({ text }) => (text.toLowerCase().split(/[."]/).some((part) => part.startsWith(typed)) ? 0 : 1);
    const all = await candidates(at);
    if (request !== latest) return;
    list.replaceChildren(...all.filter(fits).sort((a, b) => rank(a) - rank(b)).slice(0, maxShown).map(newOption));
    // Where what is typed could be a whole filter, Enter must still send it.
    const finished = typed === "" || at.expects === "value" || all.some(({ text }) => text === at.typed);
    select(finished ? null : list.firstChild);
  }

  function newOption({ text, note }, index) {
    const option = Object.assign(document.createElement("li"), { id: `suggestion-${index}`, role: "option" });
    option.append(
      Object.assign(document.createElement("code"), { textContent: text, className: "clip" }),
      Object.assign(document.createElement("small"), { textContent: note, className: "muted" }));
    return option;
  }

  const selected = () => list.querySelector("[aria-selected]");

  function select(option) {
    selected()?.removeAttribute("aria-selected");
    list.hidden = !list.firstChild;
    input.ariaExpanded = String(!list.hidden);
    input.setAttribute("aria-activedescendant", option?.id ?? "");
    option?.setAttribute("aria-selected", "true");
    option?.scrollIntoView({ block: "nearest" });
  }

  function close() {
    latest++;
    list.replaceChildren();
    select(null);
  }

  function accept(option) {
    const text = option.firstChild.textContent;
    const caret = input.selectionStart;
    const { typed } = context();
    let before = input.value.slice(0, caret - typed.length);
    if (/^[,\])]$/.test(text)) before = before.trimEnd();
    else if (/[^\s([]$/.test(before)) before += " ";
    before += /[([]$/.test(text) ? text : `${text} `;
    // The rest of the word or string that the caret is in goes too.
    const rest = typed.startsWith('"') ? /^(?:[^"\\]|\\.)*"(?=$|[\s,\])])/ : /^[^\s()[\],"]*/;
    const after = input.value.slice(caret);
    input.value = before + (typed ? after.replace(rest, "") : after).trimStart();
    input.setSelectionRange(before.length, before.length);
    suggest();
  }

  input.addEventListener("input", suggest);
  input.addEventListener("click", suggest);
  input.addEventListener("blur", close);
  input.addEventListener("keydown", (event) => {
    if (event.isComposing) return;
    if (event.key === "ArrowDown" && list.hidden) suggest();
    else if (event.key === "ArrowDown") select(selected()?.nextSibling ?? list.firstChild);
    else if (event.key === "ArrowUp") select(selected()?.previousSibling ?? list.lastChild);
    else if (["Enter", "Tab"].includes(event.key) && selected()) accept(selected());
    else {
      if (["Escape", "ArrowLeft", "ArrowRight", "Home", "End"].includes(event.key)) close();
      return;
    }
    event.preventDefault();
  });
  list.addEventListener("mousedown", (event) => {
    event.preventDefault(); // The input keeps the focus.
    const option = event.target.closest("li");
    if (option) accept(option);
  });

  const beforeFault = document.getElementById("before-fault");
  if (beforeFault) {
    input.focus();
    input.setSelectionRange(beforeFault.textContent.length, beforeFault.textContent.length);
  }
});
