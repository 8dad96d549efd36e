// The list of jobs beside the main view.

import { ask, newestOnly } from "./api.js";
import { byId, fill, h } from "./dom.js";
import { moment } from "./format.js";
import { badge } from "./widgets.js";

const PAGE = 12;
const REFRESH_MS = { busy: 1000, idle: 15000 };
const list = byId("jobs");
let pages = 1;
let timer;
let shown;

export const isActive = (job) => job.status === "queued" || job.status === "running";
export const jobName = (job) => job.name || `Job ${job.id.slice(0, 8)}`;
export const refreshJobs = newestOnly(list, load, show, (fault) => show({ jobs: [], fault }));

export function setUpJobs() {
  byId("jobs-more").addEventListener("click", () => {
    pages += 1;
    refreshJobs();
  });
  document.addEventListener("visibilitychange", () => document.hidden || refreshJobs());
}

async function load() {
  const jobs = [];
  let cursor = "";
  for (let page = 0; page < pages && cursor != null; page += 1) {
    const reply = await ask("jobs", { query: { limit: PAGE, cursor } });
    jobs.push(...reply.jobs);
    cursor = reply.next_cursor;
  }
  return { jobs, more: cursor != null };
}

function show({ jobs, more, fault }) {
  byId("jobs-note").textContent = fault?.message ?? (jobs.length ? "" : "No jobs yet.");
  byId("jobs-more").hidden = !more;
  const state = JSON.stringify([location.hash, jobs.map((job) => [job.id, job.status, job.progress])]);
  if (state !== shown) {
    shown = state;
    const focused = list.contains(document.activeElement) && document.activeElement.hash;
    fill(list, jobs.map(item));
    [...list.querySelectorAll("a")].find((link) => link.hash === focused)?.focus({ preventScroll: true });
  }
  clearTimeout(timer);
  if (fault?.status === 401) return;
  timer = setTimeout(() => document.hidden || refreshJobs(), jobs.some(isActive) ? REFRESH_MS.busy : REFRESH_MS.idle);
}

function item(job) {
  const href = `#/jobs/${job.id}`;
  return h("li", {},
    h("a", { href, "aria-current": location.hash === href && "page" },
      h("span", { class: "name" }, jobName(job)),
      h("span", { class: "row spread" }, h("span", { class: "hint" }, moment(job.created_at)), badge(job.status)),
      job.status === "running" && h("progress", { value: job.progress, "aria-label": "Progress" })));
}
