// The entry point: it shows the view that the address names, "#/" or "#/jobs/ID".

import { loadExamples, setUpCompose } from "./compose.js";
import { byId } from "./dom.js";
import { showJob } from "./job.js";
import { refreshJobs, setUpJobs } from "./jobs.js";
import { setUpKey } from "./key.js";

let leaving = new AbortController();

function route() {
  leaving.abort();
  leaving = new AbortController();
  const id = location.hash.match(/^#\/jobs\/([\w-]+)$/)?.[1];
  byId("compose").hidden = Boolean(id);
  byId("job").hidden = !id;
  byId("job").replaceChildren();
  document.title = "Alphacut";
  if (id) showJob(byId("job"), id, leaving.signal);
  refreshJobs();
}

addEventListener("hashchange", () => {
  route();
  scrollTo(0, 0);
  document.querySelector("main > :not([hidden]) h1")?.focus({ preventScroll: true });
});

setUpKey(() => {
  loadExamples();
  route();
});
setUpCompose();
setUpJobs();
loadExamples();
route();
