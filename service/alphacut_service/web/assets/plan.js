// The plans at the slider's level.

import { fill, h } from "./dom.js";
import { fuzzyValue, number } from "./format.js";
import { WITHOUT_OPTIMUM } from "./level.js";
import { longTable } from "./widgets.js";

export function planPanel(study) {
  const body = h("div", { id: "plan" });
  const filter = h("input", { type: "search", placeholder: "Find a variable", "aria-label": "Find a variable", oninput: show });
  function show() {
    const { cut } = study;
    if (!cut) fill(body);
    else if (cut.status !== "optimal") fill(body, h("p", { class: "empty" }, WITHOUT_OPTIMUM[cut.status]));
    else fill(body, plans(cut, study.curves, filter.value.trim().toLowerCase()));
  }
  study.addEventListener("cut", show);
  show();
  return [
    h("div", { class: "row spread" },
      h("p", { class: "hint grow" }, "The best plan at the slider's level, under the worst prices.",
        study.curves.length > 1 && " Beside it are the plans that attain the two outer curves."),
      filter),
    body,
  ];
}

function plans(cut, shown, wanted) {
  const curves = ["threshold", "lower", "upper"].filter((name) => shown.includes(name) && cut.plans[name]);
  const amounts = curves.map((name) => new Map(Object.entries(cut.plans[name])));
  const names = [...new Set(amounts.flatMap((plan) => [...plan.keys()]))].filter((name) => name.toLowerCase().includes(wanted));
  const header = ["Variable", ...curves.map((name) => `${name[0].toUpperCase()}${name.slice(1)} plan`)];
  const amount = (value) => (value ? number(value) : h("span", { class: "hint" }, "0"));
  return [
    names.length
      ? longTable("Plans", header, "<>>>", names, (name) => [name, ...amounts.map((plan) => amount(plan.get(name)))])
      : h("p", { class: "empty" }, wanted ? "No variable in use has such a name." : "Every variable is 0 at this level."),
    cut.plan_value && h("p", {}, `Under the original costs, the threshold plan's value is ${fuzzyValue(cut.plan_value)}.`),
  ];
}
