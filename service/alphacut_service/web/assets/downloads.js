// Downloads go through fetch, since a plain link could not carry the API key.

import { fill, h } from "./dom.js";
import { jobName } from "./jobs.js";
import { faultNotice } from "./widgets.js";

const BLOB_LIFE_MS = 60000; // long enough for any browser to have begun saving
const FILES = [
  ["Workbook (xlsx)", "export", { table: "all", format: "xlsx" }, ".xlsx"],
  ["Curves (CSV)", "export", { table: "curves", format: "csv" }, "-curves.csv"],
  ["Pieces (CSV)", "export", { table: "pieces", format: "csv" }, "-pieces.csv"],
  ["Plans (CSV)", "export", { table: "plans", format: "csv" }, "-plans.csv"],
  ["Result (JSON)", "result", {}, "-result.json"],
  ["Problem (JSON)", "problem", {}, "-problem.json"],
];

export function downloads(study) {
  const trouble = h("div");
  const stem = jobName(study.job).replace(/[^\p{L}\p{N}]+/gu, "-").slice(0, 60).replace(/^-|-$/g, "") || "alphacut";

  async function save(button, what, query, ending) {
    if (button.getAttribute("aria-busy") === "true") return;
    button.setAttribute("aria-busy", "true");
    fill(trouble);
    try {
      const href = URL.createObjectURL(await (await study.send(what, { query })).blob());
      h("a", { href, download: stem + ending }).click();
      setTimeout(() => URL.revokeObjectURL(href), BLOB_LIFE_MS);
    } catch (fault) {
      fill(trouble, faultNotice(fault));
    }
    button.setAttribute("aria-busy", "false");
  }
  return [
    h("div", { class: "row" }, FILES.map(([label, ...file]) =>
      h("button", { type: "button", onclick: (event) => save(event.currentTarget, ...file) }, label))),
    trouble,
  ];
}
