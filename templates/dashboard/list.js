// Of a long list, only the rows near those in view are drawn. So the list keeps the focus, and names its current row.
const list = Object.assign(byName("list"), { tabIndex: 0 });
const LONGEST_DRAWN_WHOLE = 300;
const SPARE_ROWS = 20;
const folded = new Set();
let rows = [];
let drawn = { from: 0, to: 0 };
let rowHeight = 32;

const hasMargin = (own) => applies(own) && own.margin_fraction !== null;
const thinnestFirst = (some) => some.filter(hasMargin).sort((a, b) => a.margin_fraction - b.margin_fraction);
const selectedIndex = () => rows.findIndex(({ own }) => own.id === selected);

// A requirement stands once, under the first of its parents that is shown.
function inTreeOrder(some, isNested) {
  const ids = new Set(isNested ? some.map((own) => own.id) : []);
  const below = new Map();
  for (const own of some) {
    const parent = own.parents.find((id) => ids.has(id)) ?? null;
    if (!below.has(parent)) below.set(parent, []);
    below.get(parent).push(own);
  }
  const under = (id, depth) => (below.get(id) ?? [])
    .map((own, place, all) => ({ own, depth, place, siblings: all.length, hasChildren: below.has(own.id) })).reverse();
  const ordered = [];
  for (const waiting = under(null, 0); waiting.length; ) {
    const next = waiting.pop();
    ordered.push(next);
    if (next.hasChildren && !folded.has(next.own.id)) for (const child of under(next.own.id, next.depth + 1)) waiting.push(child);
  }
  return ordered;
}

function articleChip([name, verdict]) {
  return element("span", { className: `article ${verdict}`, title: `${name} is ${verdict}` }, `${SIGNS.verdict[verdict]} ${name}`);
}

function row(index) {
  const { own, depth, place, siblings, hasChildren } = rows[index];
  const twist = element("span", { className: "twist", ariaHidden: "true" }, hasChildren && (folded.has(own.id) ? "▸" : "▾"));
  const title = element("span", { className: "title" }, own.title || own.text.slice(0, 200));
  const margin = element("span", { className: "margin", title: "Margin" }, own.margin);
  const node = element("div", { id: `row-${index}`, className: "row", role: "treeitem", ariaLevel: depth + 1, ariaPosInSet: place + 1, ariaSetSize: siblings },
    twist, element("b", {}, own.id), title, applies(own) && [own.articles.map(articleChip), margin, state("verdict", own.verdict)], state("closure", own.closure));
  if (hasChildren) node.ariaExpanded = String(!folded.has(own.id));
  node.style.paddingLeft = `${4 + 18 * Math.min(depth, 10)}px`;
  node.dataset.id = own.id;
  node.onclick = (event) => (hasChildren && event.target === twist ? toggle(own.id) : visit(index));
  return node;
}

function rowsInView(spare) {
  if (rows.length <= LONGEST_DRAWN_WHOLE) return { from: 0, to: rows.length };
  const fitting = Math.ceil(Math.max(list.clientHeight, innerHeight) / rowHeight) + 1;
  const top = Math.min(Math.floor(list.scrollTop / rowHeight), rows.length - fitting);
  return { from: Math.max(0, top - spare), to: Math.min(rows.length, top + fitting + spare) };
}

function drawRows() {
  const { from, to } = (drawn = rowsInView(SPARE_ROWS));
  const gap = (size) => element("div", { role: "none", style: `height: ${size * rowHeight}px` });
  const nodes = Array.from({ length: to - from }, (_, offset) => row(from + offset));
  list.replaceChildren(gap(from), ...nodes, gap(rows.length - to));
  // The project's style sheet decides how high a row is.
  if (nodes.length > 1) rowHeight = (nodes.at(-1).offsetTop - nodes[0].offsetTop) / (nodes.length - 1) || rowHeight;
  list.firstChild.replaceWith(gap(from));
  list.lastChild.replaceWith(gap(rows.length - to));
  markSelected();
}

function drawRowsInView() {
  const { from, to } = rowsInView(0);
  if (from < drawn.from || to > drawn.to) drawRows();
}

function drawList() {
  rows = byMargin.checked
    ? inTreeOrder([...thinnestFirst(shown), ...shown.filter((own) => !hasMargin(own))], false)
    : inTreeOrder(shown, byName("nested").checked);
  const counted = shown.filter(applies).length;
  const descoped = counted < shown.length ? `, and ${number(shown.length - counted)} not applicable` : "";
  byName("count").textContent = `${number(counted)} of ${number(applicable.length)} requirements${descoped}. Arrow keys move, and Enter goes to the detail.`;
  drawRows();
}

function markSelected() {
  list.querySelector("[aria-selected]")?.removeAttribute("aria-selected");
  const node = byName(`row-${selectedIndex()}`);
  node?.setAttribute("aria-selected", "true");
  list.setAttribute("aria-activedescendant", node?.id ?? "");
  return node;
}

// Scrolls the list, and never the page.
function revealSelected() {
  const index = selectedIndex();
  if (index >= 0 && (index < drawn.from || index >= drawn.to)) {
    list.scrollTop = index * rowHeight - list.clientHeight / 2;
    drawRows();
  }
  const box = markSelected()?.getBoundingClientRect();
  if (!box) return;
  const top = list.getBoundingClientRect().top + list.clientTop;
  list.scrollTop += Math.min(0, box.top - top) + Math.max(0, box.bottom - top - list.clientHeight);
}

// Browsers limit how often the address may change, so a key that is held down writes it when it is let go.
function visit(index, isHeld = false) {
  if (!rows[index]) return;
  select(rows[index].own.id);
  list.focus({ preventScroll: true });
  markSelected()?.scrollIntoView({ block: "nearest" });
  if (!isHeld) writeAddress(false);
}

function toggle(id) {
  if (!folded.delete(id)) folded.add(id);
  drawList();
  visit(rows.findIndex(({ own }) => own.id === id));
}

list.onscroll = window.onresize = drawRowsInView;
list.onkeyup = () => { if (location.hash && !addressProblems.firstChild) writeAddress(false); };
list.onkeydown = (event) => {
  const index = selectedIndex();
  const page = Math.max(1, Math.floor(list.clientHeight / rowHeight) - 1);
  const move = (to) => visit(Math.max(0, Math.min(rows.length - 1, to)), event.repeat);
  const fold = (wanted) => rows[index]?.hasChildren && folded.has(selected) !== wanted && toggle(selected);
  const actions = {
    ArrowDown: () => move(index + 1),
    ArrowUp: () => move(index - 1),
    PageDown: () => move(index + page),
    PageUp: () => move(index - page),
    Home: () => move(0),
    End: () => move(rows.length),
    ArrowLeft: () => fold(true),
    ArrowRight: () => fold(false),
    Enter: () => { move(index); byName("detail").focus(); },
  };
  if (!Object.hasOwn(actions, event.key) || event.altKey || event.metaKey) return;
  event.preventDefault();
  actions[event.key]();
};
byName("search").onkeydown = (event) => {
  if (event.key !== "ArrowDown" && event.key !== "Enter") return;
  event.preventDefault();
  visit(0);
};
byName("detail").onkeydown = (event) => { if (event.key === "Escape") list.focus(); };
