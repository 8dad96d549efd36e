// The solver's options, read from the form.

import { byId, fill, h } from "./dom.js";
import { typedNumber } from "./format.js";
import { field } from "./widgets.js";

const PLAIN = ["feasibility", "alpha_min", "samples", "subintervals", "time_limit"];
const RANKING_FIGURES = {
  adamo: { "Level α of the cut": 0.5 },
  average: { "Optimism λ": 0.5, "Shape s": 1 },
  weights: { "Weight of low": 1, "Weight of core low": 2, "Weight of core high": 2, "Weight of high": 1 },
};

export function setUpOptions() {
  const showFigures = () => fill(byId("ranking-figures"),
    Object.entries(RANKING_FIGURES[byId("option-ranking").value] ?? {})
      .map(([label, value]) => field(label, h("input", { value, inputmode: "decimal" }))));
  byId("option-ranking").addEventListener("change", showFigures);
  showFigures();
}

export function readOptions() {
  const given = [...PLAIN.map((name) => [name, typedNumber(byId(`option-${name}`).value)]), ["ranking", ranking()]];
  return Object.fromEntries(given.filter(([, value]) => value !== ""));
}

function ranking() {
  const kind = byId("option-ranking").value;
  const figures = [...byId("ranking-figures").querySelectorAll("input")].map((input) => typedNumber(input.value));
  if (kind === "adamo") return { kind, alpha: figures[0] };
  if (kind === "average") return { kind, lambda: figures[0], s: figures[1] };
  if (kind === "weights") return { kind, weights: figures };
  return kind;
}

/** The control that a place such as "options.samples" names, brought into view. */
export function optionControl(place) {
  const control = byId(`option-${place.split(/[.[]/)[1]}`);
  if (byId("more-options").contains(control)) byId("more-options").open = true;
  return control;
}
