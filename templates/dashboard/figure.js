// A chart as SVG, with the looks of the report's figures. Lines differ in dash and points in shape, as well as in colour.
const COLOURS = ["#1b3a5c", "#b8571b", "#3d7a5a", "#7d5ba6", "#6b6b6b", "#a3324f", "#111111"];
const DASHES = ["none", "7 3", "8 3 2 3", "2 3"];
const MARK_DASHES = ["none", "5 3", "1.5 2.5"];
const RING = "m-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0";
const SHAPES = [RING, "m0-4l4 7h-8z", "m-3-3h6v6h-6z", "m0-4l4 4-4 4-4-4z", "m0 4l4-7h-8z", "m-4 0h8m-4-4v8"];
const FLAG = "m-7 0a7 7 0 1 0 14 0a7 7 0 1 0-14 0";
const FROM_ZERO = ["histogram", "bars", "area"];
const SCALES = {
  linear: { to: (value) => value, from: (at) => at },
  log: { to: Math.log10, from: (at) => 10 ** at },
  logit: { to: (value) => Math.log10(value / (1 - value)), from: (at) => 1 / (1 + 10 ** -at) },
};
const LETTER_WIDTH = 6.4;
const LINE_HEIGHT = 14;

function svg(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children.flat(2).filter(Boolean));
  return node;
}

const shortened = (text, most) => (text.length > most ? `${text.slice(0, most - 1)}…` : text);
const range = (from, to) => Array.from({ length: Math.max(0, Math.min(700, to - from + 1)) }, (_, index) => from + index);
const cycled = (options, look) => options[look % options.length];

function barWidth(x) {
  return 0.8 * (x.slice(1).reduce((least, value, index) => Math.min(least, Math.abs(value - x[index])), Math.abs(x.at(-1) - x[0])) || 1);
}

// The corners of what a series draws.
function outline({ style, x, y }) {
  if (style === "histogram") return [[x[0], 0], ...y.flatMap((top, i) => [[x[i], top], [x[i + 1], top]]), [x.at(-1), 0]];
  if (style === "steps") return x.flatMap((at, i) => (i ? [[at, y[i - 1]], [at, y[i]]] : [[at, y[i]]]));
  const points = x.map((at, i) => [at, y[i]]);
  if (style === "area") return [[x[0], 0], ...points, [x.at(-1), 0]];
  if (style !== "bars") return points;
  const half = barWidth(x) / 2;
  return points.flatMap(([at, top]) => [[at - half, 0], [at - half, top], [at + half, top], [at + half, 0]]);
}

// The ends of an axis, on its own scale.
function extent(axis, values, restsOnZero) {
  const { to } = SCALES[axis.scale ?? "linear"];
  const placed = (some) => some.filter((value) => value !== null).map(to).filter(Number.isFinite);
  const limits = placed(axis.limits ?? []);
  if (limits.length === 2 && limits[0] !== limits[1]) return limits;
  const all = placed(values).sort((a, b) => a - b);
  const [low, high] = all.length ? [all[0], all.at(-1)] : [0, 1];
  const spare = 0.05 * (high - low || Math.abs(high) || 1);
  return [restsOnZero && low === to(0) ? low : low - spare, high + spare];
}

function evenTicks(low, high, most, isWhole) {
  const power = 10 ** Math.floor(Math.log10((high - low) / most));
  const step = Math.max(isWhole ? 1 : 0, [1, 2, 5, 10].map((digit) => digit * power).find((size) => (high - low) / size <= most));
  return range(Math.ceil(low / step), Math.floor(high / step)).map((index) => index * step);
}

function tickValues({ scale = "linear", whole }, ends, most) {
  const [low, high] = ends.map(SCALES[scale].from).sort((a, b) => a - b);
  if (scale === "linear") return evenTicks(low, high, most, whole);
  const powers = scale === "log" ? range(Math.floor(Math.min(...ends)), Math.ceil(Math.max(...ends))) : range(-13, -1);
  for (const digits of [[1], [1, 2, 5]]) {
    const tails = powers.flatMap((power) => digits.map((digit) => Number(`${digit}e${power}`)));
    const all = scale === "log" ? tails : [0.5, ...tails, ...tails.map((tail) => 1 - tail)];
    const ticks = [...new Set(all)].filter((tick) => low <= tick && tick <= high).sort((a, b) => a - b);
    if (ticks.length >= 3) return ticks;
  }
  return evenTicks(low, high, most, whole);
}

function tickName(value, isPercent) {
  const tidy = Number((isPercent ? 100 * value : value).toPrecision(13));
  const isExtreme = tidy && (Math.abs(tidy) >= 1e7 || Math.abs(tidy) < 1e-5);
  return (isExtreme ? tidy.toExponential().replace("+", "") : tidy.toLocaleString("en", { maximumSignificantDigits: 13 })) + (isPercent ? "%" : "");
}

// `place` gives a value's distance along the axis. Ticks that would overlap are dropped, from the far end back.
function ruler(axis, ends, length, spacing, sizeOf) {
  const { to } = SCALES[axis.scale ?? "linear"];
  const place = (value) => (value === null ? NaN : (length * (to(value) - ends[0])) / (ends[1] - ends[0]));
  const named = axis.ticks ?? tickValues(axis, ends, Math.max(3, length / spacing)).map((value) => [value, tickName(value, axis.percent)]);
  const inside = named.map(([value, name]) => ({ at: place(value), name })).filter(({ at }) => at > -0.5 && at < length + 0.5);
  const ticks = [];
  for (const tick of inside.sort((a, b) => b.at - a.at)) {
    const last = ticks.at(-1);
    if (!last || last.at - tick.at >= (sizeOf(last.name) + sizeOf(tick.name)) / 2) ticks.push(tick);
  }
  return { place, ticks };
}

function paint(style, look) {
  const stroke = cycled(COLOURS, look);
  const filled = { fill: "#b9c7d6", stroke, "stroke-width": 0.8 };
  const styles = {
    histogram: filled,
    bars: filled,
    area: { fill: "#8795a5" },
    band: { fill: "#e6ecf2" },
    limit: { stroke: "black", "stroke-dasharray": MARK_DASHES[1] },
    guide: { stroke, "stroke-dasharray": DASHES[3] },
    flag: { stroke, "stroke-width": 2 },
    points: { stroke, "stroke-width": 1.2 },
    mark: { stroke: "black", "stroke-dasharray": cycled(MARK_DASHES, look) },
  };
  return { class: style, fill: "none", ...(styles[style] ?? { stroke, "stroke-width": 1.8, "stroke-dasharray": cycled(DASHES, look) }) };
}

// A point that has no place, such as zero on a log axis, breaks a line.
function path(style, look, points) {
  const shape = { points: cycled(SHAPES, look), flag: FLAG }[style];
  const isPlaced = (point) => point?.every(Number.isFinite);
  const steps = points.map((point, index) => {
    if (!isPlaced(point)) return "";
    const at = point.map((value) => Math.max(-1e6, Math.min(1e6, value)).toFixed(1)).join(" ");
    return shape ? `M${at}${shape}` : `${isPlaced(points[index - 1]) ? "L" : "M"}${at}`;
  });
  return svg("path", { ...paint(style, look), d: steps.join("") });
}

function legend(drawn) {
  const sample = (style) => {
    if (style === "points" || style === "flag") return [[12, 8]];
    return [...FROM_ZERO, "band"].includes(style) ? [[3, 13], [3, 3], [21, 3], [21, 13], [3, 13]] : [[0, 8], [24, 8]];
  };
  const named = new Map(drawn.filter(({ label }) => label).map((own) => [own.label, own]));
  return element("div", { className: "legend" }, [...named.values()].map(({ style, look, label }) =>
    element("span", {}, svg("svg", { width: 24, height: 16, "aria-hidden": true }, path(style, look, sample(style))), label)));
}

function figure(chart, room, leastHeight) {
  const width = Math.max(260, room);
  const series = chart.series.map((own, index) => ({ style: "line", look: index, ...own, corners: own.y.length ? outline(own) : [] }));
  const markLabels = [...new Set(chart.marks.map((mark) => mark.label))];
  const marks = chart.marks.map((mark) => ({ ...mark, style: "mark", look: markLabels.indexOf(mark.label) }));
  const values = (name, side) => [...series.flatMap((own) => own.corners.map((corner) => corner[side])), ...marks.filter((mark) => mark.axis === name).map((mark) => mark.value)];

  const height = Math.max(leastHeight, 18 * (chart.y.ticks?.length ?? 0));
  const y = ruler(chart.y, extent(chart.y, values("y", 1), series.some((own) => FROM_ZERO.includes(own.style))), height, 26, () => LINE_HEIGHT - 2);
  const longest = Math.floor((0.38 * width) / LETTER_WIDTH);
  const left = (chart.y.label ? 28 : 12) + LETTER_WIDTH * Math.min(longest, Math.max(0, ...y.ticks.map(({ name }) => name.length)));
  const [top, across] = [8, width - left - 24];
  const x = ruler(chart.x, extent(chart.x, values("x", 0), false), across, 60, (name) => LETTER_WIDTH * (Math.min(longest, name.length) + 1));

  const text = (words, most, attributes) => svg("text", { "text-anchor": "middle", ...attributes }, shortened(words, most));
  const rule = (name, at) => (name === "x" ? [[at, 0], [at, height]] : [[0, height - at], [across, height - at]]);
  const grid = (name, { ticks }) => ticks.map(({ at }) => svg("path", { stroke: "#e7ebef", d: `M${rule(name, at).join("L")}` }));
  // A filled shape starts from the foot of an axis that has no zero.
  const up = (own, value) => (value === 0 && FROM_ZERO.includes(own.style) && !Number.isFinite(y.place(0)) ? 0 : y.place(value));
  const plot = svg("svg", { class: "plot", width: across, height }, grid("x", x), grid("y", y),
    series.map((own) => path(own.style, own.look, own.corners.map(([at, value]) => [x.place(at), height - up(own, value)]))),
    marks.map((mark) => path("mark", mark.look, rule(mark.axis, { x, y }[mark.axis].place(mark.value)))));
  const whole = top + height + (chart.x.label ? 38 : 22);
  const picture = svg("svg", { viewBox: `0 0 ${width} ${whole}`, width, role: "img", "aria-label": chart.caption, "font-size": 11, fill: "#39424c" },
    svg("g", { transform: `translate(${left} ${top})` }, plot,
      svg("path", { d: `M0 0V${height}H${across}`, fill: "none", stroke: "#66717d" }),
      x.ticks.map(({ at, name }) => text(name, longest, { class: "x", x: at, y: height + 16 })),
      y.ticks.map(({ at, name }) => text(name, longest, { class: "y", x: -6, y: height - at + 4, "text-anchor": "end" })),
      text(chart.x.label, Math.floor(across / 5.6), { x: across / 2, y: height + 33 })),
    text(chart.y.label, Math.floor(whole / 5.6), { transform: `translate(11 ${chart.y.label.length * 5.6 > height ? whole / 2 : top + height / 2}) rotate(-90)` }));
  return element("figure", {}, legend([...series, ...marks]), picture, element("figcaption", { className: "note" }, chart.caption));
}
