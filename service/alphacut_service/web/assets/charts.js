// The membership function and the three curves. The lines are drawn once for each width, and a
// moving slider redraws only the marks on top of them.

import { frame } from "./axes.js";
import { fill, h, onWidth, svg } from "./dom.js";
import { count, number } from "./format.js";
import { membershipLine, pieceLine, valueRange } from "./geometry.js";

const DOTTED_PIECES = 40; // with more, breakpoints become ticks above the chart: dots would hide the curve
const LABELLED_WIDTH = 76; // pixels that a range needs to carry its name

export function charts(study) {
  const { result } = study;
  const drawn = ["upper", "lower", "threshold"].filter((name) => study.curves.includes(name)); // the last on top
  const lines = Object.fromEntries(drawn.map((name) => [name, result.curves[name].map((piece) => pieceLine(result, piece))]));
  const values = { range: valueRange(Object.values(lines).flat()), title: "optimal value", bare: !result.support };
  return h("div", { class: "charts" },
    figure(study, "Fuzzy optimal value", membershipLegend(result), (width) => membershipChart(result, values, width)),
    figure(study, "The three curves", curvesLegend(study), (width) => curvesChart(result, lines, values, width)));
}

function figure(study, title, legend, draw) {
  const canvas = h("div", { class: "chart" });
  const marks = svg("g", { class: "marks" });
  let chart;
  const mark = () => chart && study.result.support && fill(marks, chart.marks(study));
  onWidth(canvas, (width) => {
    chart = draw(width);
    chart.root.append(marks);
    fill(canvas, chart.root);
    mark();
  });
  for (const change of ["level", "cut", "decision"]) study.addEventListener(change, mark);

  const point = (event) => {
    const { left, top } = canvas.getBoundingClientRect();
    study.setAlpha(Math.round(100 * chart.alphaAt(event.clientX - left, event.clientY - top)) / 100);
  };
  canvas.addEventListener("click", point);
  canvas.addEventListener("pointermove", (event) => event.pointerType === "mouse" && event.buttons === 1 && point(event));
  return h("figure", {}, h("figcaption", {}, title), canvas, h("ul", { class: "legend" }, legend));
}

const isCrowded = ({ curves }) => Object.values(curves).some(({ length }) => length > DOTTED_PIECES);

const entry = (kind, text) => h("li", {}, h("span", { class: `swatch ${kind}` }), text);

function membershipLegend(result) {
  return result.support && [entry("membership", "how possible each value is"), entry("cut", "the cut at α")];
}

function curvesLegend({ result, curves }) {
  const statuses = new Set(result.regions.map((region) => region.status));
  return [
    result.support && curves.map((name) => entry(name, curves.length > 1 ? name : "all three are one")),
    isCrowded(result) && entry("ticks", "breakpoints"),
    ["infeasible", "unbounded"].filter((status) => statuses.has(status)).map((status) => entry(status, status)),
  ];
}

function membershipChart(result, values, width) {
  const description = `The membership function. ${result.summary}`;
  const { root, clipped, box, x, y, path } = frame(width, description, values, { range: [0, 1], title: "possibility α" });
  const line = membershipLine(result);
  if (line.length) {
    clipped.append(svg("path", { class: "area", d: `${path(line)}Z` }), svg("path", { class: "line membership", d: path(line) }));
    const [low, high] = result.support.map(Number);
    const beyond = (end, at, side, text) =>
      x.holds(end) || root.append(svg("text", { class: `note ${side}`, x: at, y: box.bottom - 8 }, text));
    beyond(low, box.left + 6, "", `← to ${number(low)}`);
    beyond(high, box.right - 6, "end", `to ${number(high)} →`);
  } else {
    root.append(svg("text", { class: "note middle", x: (box.left + box.right) / 2, y: y(0.5) }, "No optimum at any level"));
  }
  const inside = (value) => Math.min(Math.max(x(Number(value)), box.left), box.right);
  const marks = ({ alpha, cut }) => [
    svg("path", { class: "cursor", d: `M${box.left} ${y(alpha)}H${box.right}` }),
    cut?.cut && [
      svg("path", { class: "cut", d: `M${inside(cut.cut[0])} ${y(cut.alpha)}H${inside(cut.cut[1])}` }),
      cut.cut.map(Number).filter(x.holds).map((end) => svg("circle", { class: "cut-end", cx: x(end), cy: y(cut.alpha), r: 4.5 })),
    ],
  ];
  return { root, marks, alphaAt: (_, top) => y.invert(top) };
}

function curvesChart(result, lines, values, width) {
  const names = Object.keys(lines);
  const sizes = names.map((name) => `${name} has ${count(lines[name].length, "piece")}`).join(", ");
  const chart = frame(width, `The three curves over α: ${sizes}.`, { range: [result.alpha_min, 1], title: "possibility α" }, values);
  const { root, clipped, box, x, y, path } = chart;
  root.append(...result.regions.filter(({ status }) => status !== "optimal").map((region) => regionBand(chart, region)));
  for (const name of names) {
    const finite = lines[name].filter((line, k) => line.length && !result.curves[name][k].unbounded);
    clipped.append(svg("path", { class: `line ${name}`, d: finite.map(path).join("") }));
    root.append(breakpoints(chart, name, finite, isCrowded(result)));
    root.append(...result.curves[name].filter((piece) => piece.unbounded).map((piece) => endlessPiece(chart, name, piece)));
  }
  const marks = ({ alpha, cut, decision }) => [
    svg("path", { class: "cursor", d: `M${x(alpha)} ${box.top}V${box.bottom}` }),
    names.filter((name) => cut?.[name] != null && y.holds(Number(cut[name])))
      .map((name) => svg("circle", { class: `point ${name}`, cx: x(cut.alpha), cy: y(cut[name]), r: 5 })),
    decision?.alpha != null && decisionMark(chart, decision, lines.threshold),
  ];
  return { root, marks, alphaAt: x.invert };
}

function regionBand({ box, x }, { alpha, status }) {
  const [left, right] = [x(alpha[1]), x(alpha[0])];
  return svg("g", { class: `region ${status}` },
    svg("title", {}, `${status} from α = ${number(alpha[0])} to ${number(alpha[1])}`),
    svg("rect", { x: left, y: box.top, width: Math.max(right - left, 2), height: box.bottom - box.top }),
    right - left > LABELLED_WIDTH && svg("text", { class: "note middle", x: (left + right) / 2, y: (box.top + box.bottom) / 2 }, status));
}

function breakpoints({ box, x, y }, name, lines, crowded) {
  const ends = lines.flatMap((line) => [line[0], line.at(-1)]).filter(([, value]) => y.holds(value));
  if (!crowded) {
    return svg("path", { class: `breakpoints ${name}`, d: ends.map(([alpha, value]) => `M${x(alpha)} ${y(value)}h0`).join("") });
  }
  const row = box.top - 4 - 5 * ["lower", "threshold", "upper"].indexOf(name);
  const columns = new Set(ends.map(([alpha]) => Math.round(x(alpha) * 2) / 2));
  return svg("path", { class: `rug ${name}`, d: [...columns].map((column) => `M${column} ${row}v-4`).join("") },
    svg("title", {}, `The breakpoints of ${name}`));
}

/** A piece that is infinite runs along the edge of the chart. */
function endlessPiece({ box, x }, name, { alpha, unbounded }) {
  const [left, right] = [x(alpha[1]), x(alpha[0])];
  const above = unbounded === "above";
  const edge = above ? box.top : box.bottom - 3;
  return svg("g", { class: `endless ${name}` },
    svg("path", { d: `M${left} ${edge}H${right}` }),
    right - left > LABELLED_WIDTH &&
      svg("text", { class: "note middle", x: (left + right) / 2, y: edge + (above ? 16 : -7) }, `${name} = ${above ? "∞" : "−∞"}`));
}

function decisionMark({ box, x, y }, { alpha, value }, threshold) {
  const [across, up] = [x(alpha), Math.min(Math.max(y(value), box.top), box.bottom)];
  const leftward = across > (box.left + box.right) / 2;
  // The label goes to the side that the curve leaves free.
  const rising = threshold[0][0]?.[1] > threshold.at(-1).at(-1)?.[1];
  const above = leftward === rising || up > box.bottom - 26;
  return svg("g", { class: "decision" },
    svg("path", { d: `M${across} ${up - 9}l9 9l-9 9l-9 -9Z` }),
    svg("text", { class: `note ${leftward ? "end" : ""}`, x: across + (leftward ? -12 : 12), y: up + (above ? -9 : 20) },
      `decision: ${number(value)}`));
}
