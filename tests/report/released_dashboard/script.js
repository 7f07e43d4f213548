"use strict";
const byName = (id) => document.getElementById(id);
const data = JSON.parse(byName("data").textContent);
const requirements = new Map(data.requirements.map((own) => [own.id, own]));
const evidence = new Map(data.evidence);
const SIGNS = {
  verdict: { verified: "✓", open: "○", failed: "✗" },
  closure: { signed: "●", waived: "◐", stale: "!", unsigned: "–" },
};
const chosen = { verdict: new Set(), closure: new Set() };
const folded = new Set();
const list = byName("list");
const capital = (text) => text[0].toUpperCase() + text.slice(1).replaceAll("_", " ");
const number = (value) => value.toLocaleString("en");
let selected = null;

// Users' text only ever becomes text nodes.
function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children.flat(2).filter(Boolean));
  return node;
}

function state(key, value) {
  return element("span", { className: `state ${value}` }, `${SIGNS[key][value]} ${capital(value)}`);
}

function drawGlance() {
  const count = (key, value) => data.requirements.filter((own) => own[key] === value).length;
  const closed = count("closure", "signed") + count("closure", "waived");
  const bar = element("progress", { max: requirements.size || 1, value: closed, ariaLabel: "Closed" });
  byName("closed").append(element("b", {}, number(closed)), `of ${number(requirements.size)} closed`, bar);
  for (const key of Object.keys(SIGNS)) {
    for (const value of Object.keys(SIGNS[key])) {
      const button = element("button", { ariaPressed: "false" }, element("b", {}, number(count(key, value))), " ", state(key, value));
      button.onclick = () => {
        if (!chosen[key].delete(value)) chosen[key].add(value);
        button.ariaPressed = String(chosen[key].has(value));
        drawList();
      };
      byName(key).append(button);
    }
  }
  const methods = new Set(data.requirements.flatMap((own) => own.checks.map((check) => check.method)));
  byName("method").append(...[...methods].sort().map((value) => element("option", { value }, capital(value))));
}

function matching() {
  const words = byName("search").value.toLowerCase().split(/\s+/).filter(Boolean);
  const method = byName("method").value;
  return data.requirements.filter((own) => {
    own.searched ??= [own.id, own.title, own.text, Object.values(own.attributes), own.checks.map((check) => Object.values(check.evidence))]
      .flat(3).join(" ").toLowerCase();
    return Object.keys(chosen).every((key) => !chosen[key].size || chosen[key].has(own[key]))
      && (!method || own.checks.some((check) => check.method === method))
      && words.every((word) => own.searched.includes(word));
  });
}

// A requirement stands once, under the first of its parents that is shown.
function inTreeOrder(shown) {
  const ids = new Set(byName("nested").checked ? shown.map((own) => own.id) : []);
  const below = new Map();
  for (const own of shown) {
    const parent = own.parents.find((id) => ids.has(id)) ?? null;
    if (!below.has(parent)) below.set(parent, []);
    below.get(parent).push(own);
  }
  const under = (id, depth) => (below.get(id) ?? []).map((own) => [own, depth]).reverse();
  const rows = [];
  for (const waiting = under(null, 0); waiting.length; ) {
    const [own, depth] = waiting.pop();
    rows.push(row(own, depth, below.has(own.id)));
    if (!folded.has(own.id)) for (const entry of under(own.id, depth + 1)) waiting.push(entry);
  }
  return rows;
}

function row(own, depth, hasChildren) {
  const twist = element("span", { className: "twist", ariaHidden: "true" }, hasChildren && (folded.has(own.id) ? "▸" : "▾"));
  const title = element("span", { className: "title" }, own.title || own.text.slice(0, 200));
  const node = element("div", { className: "row", role: "treeitem", tabIndex: -1, ariaLevel: depth + 1 },
    twist, element("b", {}, own.id), title, state("verdict", own.verdict), state("closure", own.closure));
  if (hasChildren) node.ariaExpanded = String(!folded.has(own.id));
  node.style.paddingLeft = `${4 + 18 * Math.min(depth, 10)}px`;
  node.dataset.id = own.id;
  return node;
}

function drawList() {
  const shown = matching();
  const rows = document.createDocumentFragment();
  for (const node of inTreeOrder(shown)) rows.append(node);
  list.replaceChildren(rows);
  byName("count").textContent = `${number(shown.length)} of ${number(requirements.size)} requirements. Arrow keys move, and Enter goes to the detail.`;
  markSelected();
}

function markSelected() {
  const previous = list.querySelector('[tabindex="0"]');
  if (previous) Object.assign(previous, { tabIndex: -1, ariaSelected: null });
  const current = [...list.children].find((node) => node.dataset.id === selected);
  if (current) current.ariaSelected = "true";
  const stop = current ?? list.firstChild;
  if (stop) stop.tabIndex = 0;
  return current;
}

function pairs(entries) {
  return element("dl", {}, entries.map(([label, value]) => [element("dt", {}, label), element("dd", {}, value)]));
}

function links(ids) {
  return ids.map((id, index) => [index ? ", " : "", element("a", { href: `#${encodeURIComponent(id)}` }, id)]).flat();
}

function warnings(entries) {
  return entries.map((own) => element("p", { className: "warning" }, element("b", {}, "Warning "), own.message));
}

function checkDetail(check, _, all) {
  const used = Object.entries(check.evidence).flatMap(([role, ids]) => ids.map((id) => [
    role === "evidence" ? id : `${id} (${role})`, `${evidence.get(id).summary}; SHA-256 ${evidence.get(id).sha256.slice(0, 12)}…`,
  ]));
  return element("section", {},
    element("h3", {}, `${capital(check.method)}: ${check.criterion}`),
    all.length > 1 && element("p", {}, state("verdict", check.verdict), " ", check.summary),
    pairs(check.facts.map((fact) => [fact.label, fact.value])), warnings(check.warnings),
    used.length && [element("h3", {}, "Evidence"), pairs(used)]);
}

function drawDetail(own) {
  const agreed = [
    ...own.signoffs.map((entry) => [entry.role, `${entry.by}, ${entry.date} (${entry.status})`]),
    ...own.waivers.map((entry) => [`Waiver ${entry.reference}`, `${entry.reason} (${entry.authority}; ${entry.expired ? "expired" : "until"} ${entry.expires})`]),
    ...own.nonconformances.map((entry) => [`${entry.id} (${entry.status})`, `${entry.description} ${entry.disposition}`]),
  ];
  const trace = [
    ["Parents", links(own.parents)], ["Children", links(own.children)],
    ...Object.entries(own.attributes).map(([name, value]) => [name, typeof value === "string" ? value : JSON.stringify(value)]),
    ["Declared in", own.declared_in], ["Fingerprint", own.fingerprint],
  ];
  byName("detail").replaceChildren(element("div", {},
    element("h2", {}, `${own.id} ${own.title}`),
    element("p", { className: "typed" }, own.text.trim()),
    element("div", { className: "finding" },
      element("p", {}, state("verdict", own.verdict), " ", own.summary),
      own.to_close && element("p", {}, element("b", {}, "To close: "), own.to_close),
      element("p", {}, state("closure", own.closure), " ", own.closure_reason)),
    element("p", {}, element("a", { href: own.notice }, "Verification notice (PDF)"),
      !data.with_pdfs && element("span", { className: "note" }, " A run without --no-pdf draws it.")),
    warnings(own.warnings), own.checks.map(checkDetail),
    agreed.length && [element("h3", {}, "Closure"), pairs(agreed)],
    element("h3", {}, "Traceability"), pairs(trace.filter(([, value]) => value.length))));
  byName("detail").scrollTop = 0;
}

function select(id) {
  selected = id;
  drawDetail(requirements.get(id));
  return markSelected();
}

function visit(node) {
  if (!node) return;
  select(node.dataset.id).focus();
  history.replaceState(null, "", `#${encodeURIComponent(selected)}`);
}

function toggle(id) {
  if (!folded.delete(id)) folded.add(id);
  drawList();
  select(id).focus();
}

function followAddress() {
  const id = [...requirements.keys()].find((key) => `#${encodeURIComponent(key)}` === location.hash) ?? list.firstChild?.dataset.id;
  if (id !== undefined) select(id)?.scrollIntoView({ block: "nearest" });
}

list.onclick = (event) => {
  const node = event.target.closest(".row");
  if (node?.ariaExpanded && event.target.className === "twist") toggle(node.dataset.id);
  else visit(node);
};
list.onkeydown = (event) => {
  const node = event.target;
  const actions = {
    ArrowDown: () => visit(node.nextSibling),
    ArrowUp: () => visit(node.previousSibling),
    Home: () => visit(list.firstChild),
    End: () => visit(list.lastChild),
    ArrowLeft: () => node.ariaExpanded === "true" && toggle(node.dataset.id),
    ArrowRight: () => node.ariaExpanded === "false" && toggle(node.dataset.id),
    Enter: () => { visit(node); byName("detail").focus(); },
  };
  if (!Object.hasOwn(actions, event.key) || event.altKey) return;
  event.preventDefault();
  actions[event.key]();
};
byName("search").onkeydown = (event) => {
  if (event.key !== "ArrowDown" && event.key !== "Enter") return;
  event.preventDefault();
  visit(list.firstChild);
};
byName("detail").onkeydown = (event) => { if (event.key === "Escape") markSelected()?.focus(); };
document.onkeydown = (event) => {
  if (event.key !== "/" || event.target.id === "search") return;
  event.preventDefault();
  byName("search").focus();
};
for (const id of ["search", "method", "nested"]) byName(id).oninput = drawList;
window.onhashchange = followAddress;
drawGlance();
drawList();
followAddress();
