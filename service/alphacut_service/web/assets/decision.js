// Which plan to take: a method, perhaps a goal, and the answer, which the chart marks.

import { newestOnly } from "./api.js";
import { fill, h } from "./dom.js";
import { fuzzyValue, number } from "./format.js";
import { faultNotice, field, longTable, tile } from "./widgets.js";

const METHODS = {
  werners: ["Werners: a balance", "Needs no goal. It takes the highest α at which the value has come the share α of the way to its best."],
  zimmermann: ["Zimmermann: my own goal", "The highest α at which the value reaches your goal. It may fall short by 1 − α times the tolerance."],
  tanaka: ["Tanaka: a share of the best", "The highest α at which the value is at least the share α of its best. For profits that are maximised."],
};

export function decisionPanel(study, panel) {
  const method = h("select", { onchange: choose }, Object.entries(METHODS).map(([value, [title]]) => h("option", { value }, title)));
  const [goal, tolerance] = [h("input", { inputmode: "decimal" }), h("input", { inputmode: "decimal", placeholder: 0 })];
  const own = [field("Goal", goal), field("Tolerance", tolerance), h("button", { class: "primary" }, "Decide")];
  const [about, answer] = [h("p", { class: "hint" }), h("div", { id: "decision", role: "status" })];
  const decide = newestOnly(answer,
    async (query) => query && study.ask("decision", { query }),
    (decision) => {
      fill(answer, decision && describe(decision));
      study.set("decision", decision);
      // A late answer must not move the slider under somebody who has gone on to another tab.
      if (decision?.alpha != null && !panel.hidden) study.setAlpha(decision.alpha);
    },
    (fault) => {
      fill(answer, faultNotice(fault));
      study.set("decision", null);
    });

  function choose() {
    const withGoal = method.value === "zimmermann";
    for (const control of own) control.hidden = !withGoal;
    about.textContent = METHODS[method.value][1];
    decide(withGoal ? null : { method: method.value });
  }
  function submit(event) {
    event.preventDefault();
    decide({ method: method.value, goal: goal.value.trim(), tolerance: tolerance.value.trim() });
  }
  choose();
  return [h("form", { class: "inline", onsubmit: submit }, field("Method", method), own), about, answer];
}

function describe(decision) {
  if (decision.alpha == null) {
    return h("div", { class: "notice" }, h("p", {}, h("strong", {}, "No decision. "), decision.reason));
  }
  const amounts = Object.entries(decision.plan ?? {});
  return [
    h("dl", { class: "tiles" },
      tile("Value", number(decision.value), "marked on the threshold curve", "wide decision"),
      tile("Level α", number(decision.alpha)),
      tile("Goal", number(decision.goal)),
      tile("Tolerance", number(decision.tolerance))),
    decision.note && h("p", { class: "notice" }, decision.note),
    amounts.length
      ? longTable("The plan to take", ["Variable", "Amount"], "<>", amounts, ([name, amount]) => [name, number(amount)])
      : h("p", { class: "empty" }, "Every variable is 0 in this plan."),
    decision.plan_value && h("p", {}, `This plan's own value is ${fuzzyValue(decision.plan_value)}.`),
  ];
}
