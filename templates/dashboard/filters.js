// A filter's `values` are those that a requirement has. NONE stands for having none, and SOME for having any.
const NONE = "";
const SOME = "*";
const reviewDates = new Map([...data.reviews].sort((a, b) => a[1].localeCompare(b[1])));
const FILTERS = {
  verdict: { values: (own) => [own.verdict], known: Object.keys(SIGNS.verdict) },
  closure: { values: (own) => [own.closure], known: Object.keys(SIGNS.closure).filter((value) => value !== "not_applicable"), among: data.requirements },
  method: { values: (own) => own.checks.map((check) => check.method), any: "Any method", none: "No check", name: capital },
  owner: { values: (own) => (own.owner ? [own.owner] : []), any: "Any owner", none: "No owner" },
  review: {
    values: (own) => (own.due_date ? [...reviewDates.keys()].filter((name) => own.due_date <= reviewDates.get(name)) : []),
    known: [...reviewDates.keys()], any: "Any review", none: "Due by no review", name: (review) => `Due by ${review}`,
  },
  article: { values: (own) => own.articles.map(([name]) => name), known: data.articles, any: "Any article", none: "No article named" },
  warning: {
    values: (own) => [own, ...own.checks].flatMap((part) => part.warnings).flatMap(({ code }) => [SOME, code]),
    known: [SOME], any: "Warned or not", none: "No warning", name: (code) => (code === SOME ? "Any warning" : capital(code)),
  },
};
const chosen = Object.fromEntries(Object.keys(FILTERS).map((key) => [key, new Set()]));
const byMargin = element("input", { type: "checkbox", id: "by-margin" });
const clearButton = element("button", { id: "clear" }, "Clear filters");

// For each value that can be chosen, the requirements that have it.
function holders({ values, known = [], none, among = applicable }) {
  const found = new Map();
  for (const own of among) {
    const held = values(own);
    for (const value of held.length ? held : [NONE]) found.set(value, (found.get(value) ?? new Set()).add(own));
  }
  const others = [...found.keys()].filter((value) => value !== NONE).sort(new Intl.Collator("en", { numeric: true }).compare);
  return new Map([...known, ...others, ...(none ? [NONE] : [])].map((value) => [value, found.get(value) ?? new Set()]));
}

function searched(own) {
  own.searched ??= [own.id, own.title, own.text, own.owner, Object.values(own.attributes), own.checks.map((check) => Object.values(check.evidence))]
    .flat(3).join(" ").toLowerCase();
  return own.searched;
}

function matching() {
  const words = byName("search").value.toLowerCase().split(/\s+/).filter(Boolean);
  const asked = Object.keys(FILTERS).filter((key) => chosen[key].size)
    .map((key) => [...chosen[key]].map((value) => FILTERS[key].holders.get(value)));
  return data.requirements.filter((own) =>
    asked.every((groups) => groups.some((group) => group.has(own))) && words.every((word) => searched(own).includes(word)));
}

function clearFilters() {
  for (const values of Object.values(chosen)) values.clear();
  byName("search").value = "";
}

function makeButtons(key) {
  for (const [value, group] of FILTERS[key].holders) {
    const button = element("button", { value }, element("b", {}, number(group.size)), " ", state(key, value));
    button.onclick = () => {
      if (!chosen[key].delete(value)) chosen[key].add(value);
      filtersChanged();
    };
    byName(key).append(button);
  }
}

function makeMenu(key) {
  const { holders, any, none, name = String } = FILTERS[key];
  const menu = byName(key) ?? element("select", { id: key, ariaLabel: capital(key) });
  const options = [...holders].map(([value, group]) => element("option", { value }, `${value === NONE ? none : name(value)} (${number(group.size)})`));
  menu.replaceChildren(element("option", { value: "" }, any), ...options);
  menu.oninput = () => {
    chosen[key] = new Set(menu.selectedIndex ? [menu.value] : []);
    filtersChanged();
  };
  return menu;
}

function makeControls() {
  for (const filter of Object.values(FILTERS)) filter.holders = holders(filter);
  const closed = count("closure", "signed") + count("closure", "waived");
  const bar = element("progress", { max: applicable.length || 1, value: closed, ariaLabel: "Closed" });
  byName("closed").append(element("b", {}, number(closed)), `of ${number(applicable.length)} closed`, bar);
  Object.keys(SIGNS).forEach(makeButtons);
  const menus = Object.keys(FILTERS).filter((key) => FILTERS[key].any).map(makeMenu);
  (list.closest("main") ?? list).before(element("div", { id: "filters", role: "group", ariaLabel: "Filters" }, menus, clearButton), addressProblems);
  (byName("nested").closest("label") ?? byName("nested")).after(element("label", {}, byMargin, " By margin"));

  // A search is one step of the history, however many keys it took.
  let typedAt = null;
  byName("search").oninput = () => {
    filtersChanged(typedAt !== location.hash);
    typedAt = location.hash;
  };
  byName("nested").oninput = () => filtersChanged();
  byMargin.oninput = () => {
    if (byMargin.checked) selected = null;
    filtersChanged();
  };
  clearButton.onclick = () => {
    clearFilters();
    filtersChanged();
    byName("search").focus();
  };
}

function drawControls() {
  for (const [key, filter] of Object.entries(FILTERS)) {
    const control = byName(key);
    if (filter.any) {
      const values = [...filter.holders.keys()];
      control.selectedIndex = 1 + values.findIndex((value) => chosen[key].has(value));
      control.classList.toggle("chosen", chosen[key].size > 0);
      control.hidden = !chosen[key].size && values.every((value) => value === NONE || !filter.holders.get(value).size);
    } else {
      for (const button of control.querySelectorAll("button")) button.ariaPressed = String(chosen[key].has(button.value));
    }
  }
  clearButton.hidden = !byName("search").value && Object.values(chosen).every((values) => !values.size);
  byName("nested").disabled = byMargin.checked;
}
