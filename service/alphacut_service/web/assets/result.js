// A result, from its sentence down to its downloads.

import { assessmentPanel } from "./assessment.js";
import { charts } from "./charts.js";
import { decisionPanel } from "./decision.js";
import { h } from "./dom.js";
import { downloads } from "./downloads.js";
import { driversPanel } from "./drivers.js";
import { fuzzyValue, number } from "./format.js";
import { formulas } from "./formulas.js";
import { levelControl } from "./level.js";
import { planPanel } from "./plan.js";
import { Study } from "./study.js";
import { table, tabs } from "./widgets.js";

const card = (title, ...content) => h("section", { class: "card", "aria-label": title }, h("h2", {}, title), content);

const isCertain = ({ support, regions }) => support && support[0] === support[1] && regions.length === 1;

export function resultView(job, result) {
  const study = new Study(job, result);
  const solved = Boolean(result.support);
  const panels = solved && { Plan: planPanel, Decision: decisionPanel, Drivers: driversPanel };
  const makers = Object.entries({ ...panels, "Check a plan": assessmentPanel })
    .map(([title, make]) => [title, (panel) => make(study, panel)]);
  return [
    h("section", { class: "card", "aria-label": "The optimal value" },
      h("p", { class: "headline", id: "headline" }, result.summary),
      result.ranking ? rankingNote(result.ranking) : isCertain(result) && h("p", { class: "notice info" },
        "No estimate moves it. If some numbers are uncertain, solve it again with a rule such as costs ±10%."),
      charts(study),
      solved && levelControl(study)),
    h("section", { class: "card", "aria-label": "Plans and decisions" },
      h("h2", { class: "unseen" }, "Plans and decisions"),
      tabs("Plans and decisions", Object.fromEntries(makers))),
    result.robustness && card("The price of robustness", robustness(result.robustness)),
    solved && card("Formulas", formulas(study)),
    card("Downloads", downloads(study)),
  ];
}

function rankingNote({ alpha, plan_value: value }) {
  return h("p", { class: "notice info", id: "ranking" },
    "A ranking has replaced each fuzzy cost by one number.",
    value && ` Under the original costs, the value of its plan at α = ${number(alpha)} is ${fuzzyValue(value)}.`);
}

function robustness({ text, price }) {
  const rows = price.map((row) => [number(row.alpha), number(row.value), number(row.price)]);
  return [h("p", {}, text), rows.length > 0 && table("The price of robustness", ["α", "Guaranteed value", "Price"], "<>>", rows)];
}
