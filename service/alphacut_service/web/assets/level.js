// The α slider, and the cut at its level.

import { Fault, newestOnly } from "./api.js";
import { fill, h } from "./dom.js";
import { number, numbers, span, typedNumber } from "./format.js";
import { faultNotice, tile } from "./widgets.js";

const MEANINGS = {
  max: { lower: "worst of the plans in reach", threshold: "best at the worst prices", upper: "best at the best prices" },
  min: { lower: "best at the best prices", threshold: "best at the worst prices", upper: "worst of the plans in reach" },
};
export const WITHOUT_OPTIMUM = {
  infeasible: "No plan meets the constraints at this level.",
  unbounded: "The objective can be improved without end at this level.",
};

export function levelControl(study) {
  const lowest = study.result.alpha_min;
  const readout = h("div", { class: "readout", id: "cut", role: "status" });
  const slider = h("input", {
    type: "range", id: "alpha", min: Math.floor(100 * lowest) / 100, max: 1, step: 0.01,
    oninput: () => study.setAlpha(slider.valueAsNumber),
  });
  const exact = h("input", { class: "exact", inputmode: "decimal", "aria-label": "Exact level α", onchange: typed });
  const loadCut = newestOnly(readout,
    (alpha) => study.ask("cut", { query: { alpha } }),
    (cut) => {
      fill(readout, cutTiles(study.result, cut));
      study.set("cut", cut);
    },
    (fault) => {
      fill(readout, faultNotice(fault));
      study.set("cut", null);
    });

  function typed() {
    const alpha = typedNumber(exact.value.replace(",", "."));
    if (typeof alpha === "number" && alpha >= lowest && alpha <= 1) {
      if (alpha === study.alpha) follow();
      else study.setAlpha(alpha);
    } else {
      fill(readout, faultNotice(new Fault({ cause: "That is not a level of this result.", remedy: `Give a number from ${lowest} to 1.` })));
    }
  }
  function follow() {
    slider.value = study.alpha;
    exact.value = number(study.alpha);
    loadCut(study.alpha);
  }
  study.addEventListener("level", follow);
  follow();
  return [
    h("div", { class: "level" },
      h("label", { for: "alpha" }, "Level α"),
      h("div", {}, slider,
        h("div", { class: "row spread hint", "aria-hidden": "true" }, h("span", {}, "barely possible"), h("span", {}, "most likely"))),
      exact),
    readout,
  ];
}

function cutTiles(result, cut) {
  const names = ["lower", "threshold", "upper"];
  const figures = numbers(...names.map((name) => cut[name]));
  return h("dl", { class: "tiles" },
    tile(`Cut at α = ${number(cut.alpha)}`, cut.cut ? span(...cut.cut) : "empty", "optimal values at least this possible", "wide cut"),
    cut.status === "optimal"
      ? names.map((name, k) => tile(name, figures[k], MEANINGS[result.sense][name], name))
      : tile("Status", cut.status, WITHOUT_OPTIMUM[cut.status], `widest ${cut.status}`));
}
