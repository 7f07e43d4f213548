// The address ends in #ID?owner=NAME&verdict=open. A question mark in an id is encoded, so the first one divides them.
const addressProblems = element("div", { id: "address-problems", role: "alert" });

function addressOf(id) {
  const query = new URLSearchParams(Object.entries(chosen).flatMap(([key, values]) => [...values].map((value) => [key, value])));
  if (byName("search").value) query.set("search", byName("search").value);
  if (!byName("nested").checked) query.set("tree", "no");
  if (byMargin.checked) query.set("order", "margin");
  return `#${encodeURIComponent(id ?? "")}${String(query) && `?${query}`}`;
}

function writeAddress(isNewStep) {
  addressProblems.replaceChildren();
  const address = addressOf(selected);
  if (address !== location.hash) history[isNewStep ? "pushState" : "replaceState"](null, "", address);
}

function idIn(text) {
  try {
    return [decodeURIComponent(text), text].find((id) => requirements.has(id));
  } catch {
    return requirements.has(text) ? text : undefined;
  }
}

// Returns why it could not be applied, if so.
function applyFilter(key, value) {
  if (key === "search") byName("search").value = `${byName("search").value && `${byName("search").value} `}${value}`;
  else if (key === "tree" && value === "no") byName("nested").checked = false;
  else if (key === "order" && value === "margin") byMargin.checked = true;
  else if (!Object.hasOwn(FILTERS, key)) return "there is no such filter";
  else if (!FILTERS[key].holders.has(value)) return `this page has no such ${key}`;
  else if (FILTERS[key].any && chosen[key].size && !chosen[key].has(value)) return `only one ${key} can be chosen`;
  else chosen[key].add(value);
}

// Sets the filters, and returns the id that the address names.
function readAddress() {
  const whole = location.hash.slice(1);
  let [, name, query] = whole.match(/^([^?]*)\??(.*)$/s);
  // An id that was typed by hand may have a bare question mark.
  if (name && !idIn(name) && idIn(whole)) [name, query] = [whole, ""];
  clearFilters();
  byName("nested").checked = true;
  byMargin.checked = false;
  const problems = name && !idIn(name) ? [`The address names “${name}”, but there is no such requirement.`] : [];
  for (const [key, value] of new URLSearchParams(query)) {
    const why = applyFilter(key, value);
    if (why) problems.push(`The address asks for ${key} “${value}”, but ${why}. The list is not filtered by it.`);
  }
  addressProblems.replaceChildren(...problems.map((text) => element("p", { className: "warning" }, text)));
  return idIn(name);
}

function linkTo(id, ...children) {
  const link = element("a", { href: addressOf(id) }, ...children);
  link.onclick = (event) => {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    select(id);
    writeAddress(true);
    byName("detail").focus();
  };
  return link;
}
