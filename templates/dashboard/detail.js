function pairs(entries) {
  return element("dl", {}, entries.map(([label, value]) => [element("dt", {}, label), element("dd", {}, value)]));
}

function links(ids) {
  return ids.map((id, index) => [index ? ", " : "", linkTo(id, id)]).flat();
}

function warnings(entries) {
  return entries.map((own) => element("p", { className: "warning" }, element("b", {}, "Warning "), own.message));
}

function checkFigure(chart) {
  const series = chart.series.map((own) => ({ ...own, x: data.columns[own.x], y: data.columns[own.y] }));
  return figure({ ...chart, series }, Math.min(620, byName("detail").clientWidth - 36), 170);
}

function notCounted(parts) {
  return parts.length && [element("h3", {}, "Not counted"), pairs(parts.map((part) => [
    `${capital(part.status.replace("_", " "))}, ${part.rows.toLocaleString("en")} ${part.rows === 1 ? "row" : "rows"}`,
    `${part.place}. ${part.reason}`,
  ]))];
}

function conditionGrid(grid) {
  const marks = new Map([["no data", "gap"], ["failed", "failed"], ["open", "open"], ["verified", "verified"]]);
  const cell = (text) => element("td", { className: marks.get(text.split(",")[0]) ?? "" }, text);
  return element("table", { className: "conditions" },
    element("caption", {}, grid.note),
    element("thead", {}, element("tr", {}, grid.headings.map((heading) => element("th", { scope: "col" }, heading)))),
    element("tbody", {}, grid.rows.map((row) => element("tr", {}, row.map(cell)))));
}

function checkDetail(check, _, all) {
  const used = Object.entries(check.evidence).flatMap(([role, ids]) => ids.map((id) => [
    role === "evidence" ? id : `${id} (${role})`, `${evidence.get(id).summary}; SHA-256 ${evidence.get(id).sha256.slice(0, 12)}…`,
  ]));
  const facts = (specialist) => check.facts.filter((fact) => fact.specialist === specialist).map((fact) => [fact.label, fact.value]);
  const margin = check.margin_text && !facts(false).some(([label]) => label === "Margin") ? [["Margin", check.margin_text]] : [];
  return element("section", {},
    element("h3", {}, `${capital(check.method)}: ${check.criterion}`),
    all.length > 1 && element("p", {}, state("verdict", check.verdict), " ", check.summary),
    check.condition_grid && conditionGrid(check.condition_grid),
    check.chart && checkFigure(check.chart),
    pairs([...margin, ...facts(false)]), warnings(check.warnings), notCounted(check.not_counted),
    used.length && [element("h3", {}, "Evidence"), pairs(used)],
    facts(true).length && [element("h3", {}, "For the specialist"), pairs(facts(true))]);
}

function drawDetail(own) {
  if (!own) {
    const why = requirements.size ? "No requirement passes these filters." : "The project has no requirements yet.";
    return byName("detail").replaceChildren(element("p", { className: "note" }, why));
  }
  const agreed = [
    ...own.signoffs.map((entry) => [entry.role, `${entry.by}, ${entry.date} (${entry.status})`]),
    ...own.waivers.map((entry) => [`Waiver ${entry.reference}`, `${entry.reason} (${entry.authority}; ${entry.expires ? `${entry.expired ? "expired" : "until"} ${entry.expires}` : "permanent"}${entry.up_to ? `; up to ${entry.up_to}` : ""}${entry.articles?.length ? `; for ${entry.articles.join(", ")}` : ""})`]),
    ...own.nonconformances.map((entry) => [`${entry.id} (${entry.status})`, `${entry.description} ${entry.disposition}`]),
  ];
  const trace = [
    ["Owner", own.owner], ["Due", own.due + (own.overdue ? " (overdue)" : "")], ["Parents", links(own.parents)], ["Children", links(own.children)],
    ...Object.entries(own.attributes).map(([name, value]) => [name, typeof value === "string" ? value : JSON.stringify(value)]),
    ["Declared in", own.declared_in], ["Fingerprint", own.fingerprint],
  ];
  byName("detail").replaceChildren(element("div", {},
    element("h2", {}, `${own.id} ${own.title}`),
    !shown.includes(own) && element("p", { className: "note" }, "The filters leave this requirement out of the list."),
    element("p", { className: "typed" }, own.text.trim()),
    element("div", { className: "finding" },
      applies(own) && element("p", {}, state("verdict", own.verdict), " ", own.summary),
      own.to_close && element("p", {}, element("b", {}, "To close: "), own.to_close),
      element("p", {}, state("closure", own.closure), " ", own.closure_reason)),
    own.notice && element("p", {}, element("a", { href: own.notice }, "Verification notice (PDF)"),
      !data.with_pdfs && element("span", { className: "note" }, " A run without --no-pdf draws it.")),
    own.articles.length && [element("h3", {}, "By article"), pairs(own.articles.map(([name, verdict]) => [name, state("verdict", verdict)]))],
    own.parameters.length && [element("h3", {}, "Parameters"), pairs(data.parameters.filter(([name]) => own.parameters.includes(name)))],
    warnings(own.warnings), own.checks.map(checkDetail),
    agreed.length && [element("h3", {}, "Closure"), pairs(agreed)],
    element("h3", {}, "Traceability"), pairs(trace.filter(([, value]) => value.length))));
  byName("detail").scrollTop = 0;
}
