const MOST_MARGINS = 8;
const margins = element("div", { id: "margins" });

function burnDownTable(points, measures) {
  const cells = (tag, texts) => element("tr", {}, texts.map((text) => element(tag, {}, text)));
  return element("details", {}, element("summary", {}, "The numbers"), element("table", {},
    cells("th", ["Review", "Date", ...measures.map(([label]) => label)]),
    points.map(({ label, date, counts }) => cells("td", [label, date, ...measures.map(([, of]) => (counts ? number(of(counts)) : "–"))]))));
}

function burnDown(room) {
  const now = Object.entries(SIGNS).flatMap(([key, signs]) => Object.keys(signs).map((value) => [value, count(key, value)]));
  const points = [...data.burn_down, { label: "Now", counts: { requirements: applicable.length, ...Object.fromEntries(now) } }];
  // The number is the look: 26 is red, with a dash and a shape that the others lack.
  const measures = [
    ["Not closed", (counts) => counts.requirements - counts.signed - counts.waived, 0],
    ["Not verified", (counts) => counts.requirements - counts.verified, 1],
    ["Failed", (counts) => counts.failed, 26],
    ["All", (counts) => counts.requirements, 4],
  ];
  const planned = data.planned ?? [];
  const labels = [...points.map(({ label }) => label), ...planned.map(({ date }) => date)];
  const x = points.map((_, index) => index);
  const series = measures.flatMap(([label, of, look]) => {
    const y = points.map(({ counts }) => (counts ? of(counts) : null));
    return label === "All" ? [{ style: "guide", label, x, y, look }] : [{ label, x, y, look }, { style: "points", x, y, look }];
  });
  const { counts: today } = points.at(-1);
  const left = [{ verified: 0 }, ...planned].map(({ verified }) => today.requirements - today.verified - verified);
  if (planned.length) {
    const line = { x: left.map((_, index) => points.length - 1 + index), y: left, look: 2 };
    series.push({ label: "Planned", ...line }, { style: "points", ...line });
  }
  const most = Math.max(1, ...points.map(({ counts }) => counts?.requirements ?? 0));
  const chart = {
    caption: "The whole project at each review, whatever the filters.",
    x: { label: "", limits: [-0.3, labels.length - 0.7], ticks: labels.map((label, index) => [index, label]) },
    y: { label: "Requirements", whole: true, limits: [-0.05 * most, 1.06 * most] },
    series,
    marks: [],
  };
  const dates = planned.map(({ date }, index) => `${number(left[index + 1])} on ${date}`).join(", ");
  const plan = planned.length ? [element("p", { className: "note" }, `Not verified, if every activity passes as planned: ${dates}.`)] : [];
  return [figure(chart, room, 104), ...plan, burnDownTable(points, measures)];
}

function makeOverview() {
  const hasBurnDown = data.burn_down.some(({ counts }) => counts) || "planned" in data;
  const notes = data.burn_down.filter(({ counts, note }) => note || !counts)
    .map(({ label, note }) => element("p", { className: "note" }, `${label}: ${note || "Not assessed."}`));
  const history = element("section", { id: "burn-down" }, hasBurnDown && element("h2", {}, "Burn-down"));
  const panels = element("div", { className: hasBurnDown ? "panels" : "panels alone" }, history, element("section", {}, element("h2", {}, "Thinnest margins"), margins));
  const overview = element("details", { id: "overview", open: hasBurnDown || notes.length > 0 || data.requirements.some(hasMargin) }, element("summary", {}, hasBurnDown ? "Burn-down and margins" : "Margins"), panels);
  (list.closest("main") ?? list).before(overview);
  const none = element("p", { className: "note" }, "There is no burn-down, since no earlier review was assessed.");
  history.append(...(hasBurnDown ? burnDown(history.clientWidth) : [none]), ...notes);
}

// Zero is in the middle, and the longest bar is the largest margin that is listed, up to 100%.
function marginRow(own, longest) {
  const length = 50 * Math.min(1, Math.abs(own.margin_fraction) / longest);
  const bar = element("i", { className: own.verdict, style: `width: ${length}%; ${own.margin_fraction < 0 ? "right" : "left"}: 50%` });
  return element("li", {}, linkTo(own.id, element("b", {}, own.id), " ", own.title || own.text.slice(0, 200)),
    element("span", { className: "bar", ariaHidden: "true" }, bar), element("span", { className: "amount" }, own.margin), state("verdict", own.verdict));
}

function drawMargins() {
  const ranked = thinnestFirst(shown);
  const listed = ranked.slice(0, MOST_MARGINS);
  const longest = Math.min(1, Math.max(...listed.map((own) => Math.abs(own.margin_fraction)))) || 1;
  const [left, without] = [ranked.length - listed.length, shown.filter(applies).length - ranked.length];
  const notes = listed.length ? [
    "As shares of the limit. Below zero falls short.",
    left && `“By margin” lists ${number(left)} more.`,
    without && `${number(without)} ${without === 1 ? "has" : "have"} no share.`,
  ] : ["No requirement in the list has a margin that is a share of its limit."];
  margins.replaceChildren(element("ol", {}, listed.map((own) => marginRow(own, longest))), element("p", { className: "note" }, notes.filter(Boolean).join(" ")));
}
