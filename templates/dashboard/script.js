"use strict";
// A project may replace any one of index.html, style.css and this file with a copy of an earlier one.
// So the script makes every newer part of the page, and brings the style for it.
const byName = (id) => document.getElementById(id);
const data = JSON.parse(byName("data").textContent);
const requirements = new Map(data.requirements.map((own) => [own.id, own]));
const evidence = new Map(data.evidence);
const SIGNS = {
  verdict: { verified: "✓", open: "○", failed: "✗" },
  closure: { signed: "●", waived: "◐", stale: "!", unsigned: "–", not_applicable: "∅" },
};
const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1).replaceAll("_", " ");
const number = (value) => value.toLocaleString("en");
const applies = (own) => own.closure !== "not_applicable";
// A requirement that is not applicable is listed, but is in no count.
const applicable = data.requirements.filter(applies);
const count = (key, value) => applicable.filter((own) => own[key] === value).length;
// The requirements that pass the filters, and the id of the one in the detail.
let shown = [];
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

{% include "dashboard/filters.js" %}

{% include "dashboard/address.js" %}

{% include "dashboard/list.js" %}

{% include "dashboard/figure.js" %}

{% include "dashboard/detail.js" %}

{% include "dashboard/overview.js" %}

function drawFiltered() {
  shown = matching();
  drawControls();
  drawList();
  drawMargins();
}

function select(id) {
  selected = id ?? null;
  drawDetail(requirements.get(id));
  revealSelected();
}

function filtersChanged(isNewStep = true) {
  drawFiltered();
  select(shown.includes(requirements.get(selected)) ? selected : rows[0]?.own.id);
  writeAddress(isNewStep);
}

function followAddress() {
  const id = readAddress();
  drawFiltered();
  select(id ?? rows[0]?.own.id);
}

document.head.prepend(element("style", {}, `{% include "dashboard/parts.css" %}`));
document.onkeydown = (event) => {
  if (event.key !== "/" || event.target.id === "search") return;
  event.preventDefault();
  byName("search").focus();
};
window.onhashchange = followAddress;
makeControls();
makeOverview();
followAddress();
// Whoever follows a link to one requirement has come for its detail.
if (idIn(location.hash.slice(1))) byName("detail").scrollIntoView({ block: "nearest" });
