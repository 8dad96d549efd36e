// The formulas: of the curves, of the membership function, and of the plans.

import { fill, h } from "./dom.js";
import { count, formula, number, span } from "./format.js";
import { pieceIndex } from "./geometry.js";
import { field, filling, longTable, pager, table, tabs } from "./widgets.js";

const PIECES_A_PAGE = 10;
const PLANS_A_PAGE = 3;
const CHANGES_SHOWN = 6;
const NAMES = ["lower", "threshold", "upper"];

export function formulas(study) {
  return tabs("Formulas", {
    Curves: () => curveFormulas(study),
    Membership: () => membershipFormulas(study),
    Plans: () => planFormulas(study),
  });
}

const math = (text) => h("span", { class: "formula" }, formula(text));
const curveChoice = (onchange) => h("select", { onchange }, NAMES.map((name) => h("option", { selected: name === "threshold" }, name)));
const levels = (piece) => h("span", { class: "together" }, span(...piece.alpha));

function pieceFormula(piece) {
  if (piece.unbounded) return math(piece.unbounded === "above" ? "∞" : "-∞");
  return [math(piece.text), piece.exact === false && h("span", { class: "hint" }, ` (within ${number(piece.max_error, 2)})`)];
}

function pagedTable(name, header, getPieces, toRow) {
  const body = h("div");
  const pages = pager(PIECES_A_PAGE, show);
  function show(offset) {
    const pieces = getPieces();
    fill(body, table(name, header, "<<<", pieces.slice(offset, offset + PIECES_A_PAGE).map(toRow)));
    pages.update(offset, pieces.length);
  }
  show(0);
  return { elements: [body, pages.element], show };
}

function curveFormulas(study) {
  const { curves } = study.result;
  const all = NAMES.flatMap((name) => curves[name].map((piece) => [name, piece]));
  if (all.length <= PIECES_A_PAGE) {
    const rows = all.map(([name, piece]) => [h("span", { class: "together" }, h("span", { class: `swatch ${name}` }), name), levels(piece), pieceFormula(piece)]);
    return table("Curve formulas", ["Curve", "α", "Value"], "<<<", rows);
  }
  const curve = curveChoice(() => paged.show(0));
  const paged = pagedTable("Curve formulas", ["α", "Value"], () => curves[curve.value], (piece) => [levels(piece), pieceFormula(piece)]);
  const jump = () => paged.show(PIECES_A_PAGE * Math.floor(pieceIndex(curves[curve.value], study.alpha) / PIECES_A_PAGE));
  return [
    h("div", { class: "inline" }, field("Curve", curve), h("button", { type: "button", onclick: jump }, "Go to the slider's level")),
    paged.elements,
  ];
}

function membershipFormulas(study) {
  const value = h("input", { inputmode: "decimal" });
  const answer = h("div", { id: "membership", role: "status" });
  const find = filling(answer,
    (typed) => study.ask("membership", { query: { value: typed } }),
    ({ membership }, typed) => h("p", {}, `The possibility of ${typed} is `, h("strong", {}, number(membership)), "."));
  const submit = (event) => {
    event.preventDefault();
    find(value.value.trim());
  };
  const toRow = (piece) => [h("span", { class: "together" }, span(...piece.value)), math(piece.text)];
  return [
    pagedTable("Membership formulas", ["Value v", "Possibility μ(v)"], () => study.result.membership, toRow).elements,
    h("form", { class: "inline", onsubmit: submit }, field("How possible is the value", value), h("button", {}, "Look up")),
    answer,
  ];
}

function planFormulas(study) {
  const body = h("div", { id: "plan-formulas" });
  const variable = h("input", { placeholder: "all variables", autocapitalize: "off", spellcheck: "false" });
  const curve = curveChoice(() => go(0));
  const go = (offset) => load({ curve: curve.value, variable: variable.value, offset, limit: PLANS_A_PAGE });
  const pages = pager(PLANS_A_PAGE, go);
  const load = filling(body,
    (query) => study.ask("plans", { query }),
    (page) => {
      pages.update(page.offset, page.total);
      return page.pieces.length ? page.pieces.map(planPiece) : h("p", { class: "empty" }, "This curve is nowhere finite, so it has no plans.");
    });
  const submit = (event) => {
    event.preventDefault();
    go(0);
  };
  go(0);
  return [
    h("form", { class: "inline", onsubmit: submit }, field("Curve", curve), field("Variable", variable), h("button", {}, "Show")),
    body,
    pages.element,
  ];
}

function planPiece(piece) {
  const variables = Object.entries(piece.variables ?? {});
  const hidden = piece.changes.length - CHANGES_SHOWN;
  return h("section", { class: "piece" },
    h("h3", {}, `α from ${span(...piece.alpha)}`, piece.exact === false && h("span", { class: "hint" }, " (approximate)")),
    piece.changes.length > 0 && h("ul", { class: "changes" },
      piece.changes.slice(0, CHANGES_SHOWN).map(({ kind, text }) => h("li", { class: kind }, text)),
      hidden > 0 && h("li", {}, `and ${count(hidden, "more change")}`)),
    variables.length
      ? longTable("Plan formulas", ["Variable", "Amount"], "<<", variables, ([name, { text }]) => [name, math(text)])
      : h("p", { class: "empty" }, "0 throughout."));
}
