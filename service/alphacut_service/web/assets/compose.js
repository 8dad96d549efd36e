// The form for a new problem.

import { Fault, ask } from "./api.js";
import { byId, fill, h } from "./dom.js";
import { number } from "./format.js";
import { optionControl, readOptions, setUpOptions } from "./options.js";
import { excerpt, locate, readableText } from "./places.js";
import { faultNotice } from "./widgets.js";

const LINE_WIDTH = 76; // of an example in the text box
const [text, rules, drop] = ["text", "rules", "drop"].map(byId);
const noFile = { name: byId("file-name").textContent, hint: byId("file-hint").textContent };
let file = null;

export function setUpCompose() {
  setUpOptions();
  byId("compose").addEventListener("submit", submit);
  byId("compose").addEventListener("keydown", (event) => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) submit(event);
  });
  byId("file").addEventListener("change", (event) => {
    if (event.target.files.length) useFile(event.target.files[0]);
    event.target.value = ""; // so that choosing the same file again, once mended, is a change
  });
  byId("file-remove").addEventListener("click", () => {
    useFile(null);
    byId("file").focus();
  });
  for (const button of byId("rule-starters").querySelectorAll("button")) {
    button.addEventListener("click", () => {
      rules.value = `${rules.value.trimEnd()}\n${button.textContent}`.trimStart();
      rules.focus();
    });
  }
  acceptDrops();
}

/** A file may be dropped anywhere: the browser would otherwise leave the page to show it. */
function acceptDrops() {
  const withFile = (handle) => (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    drop.classList.toggle("over", event.type === "dragover");
    handle?.(event);
  };
  addEventListener("dragover", withFile());
  addEventListener("dragleave", withFile());
  addEventListener("drop", withFile((event) => {
    useFile(event.dataTransfer.files[0]);
    location.hash = "#/";
  }));
}

function useFile(chosen) {
  file = chosen;
  byId("file-name").textContent = file?.name ?? noFile.name;
  byId("file-hint").textContent = file ? `${number(file.size / 1000, 2)} kB. Choose another to replace it.` : noFile.hint;
  byId("file-remove").hidden = !file;
  byId("paste").hidden = byId("templates").hidden = Boolean(file);
  drop.classList.toggle("filled", Boolean(file));
  clearFaults();
}

export async function loadExamples() {
  const { examples } = await ask("examples").catch(() => ({ examples: [] }));
  const use = (problem) => {
    useFile(null);
    text.value = layOut(problem, "");
    rules.value = byId("sense").value = "";
    text.scrollTo(0, 0);
  };
  fill(byId("examples"), examples.length > 0 && [
    h("span", { class: "hint" }, "Start from an example"),
    examples.map(({ name, problem }) => h("button", { type: "button", title: problem.name, onclick: () => use(problem) }, name)),
  ]);
}

/** JSON with each short list or object on one line. */
function layOut(value, indent) {
  if (value === null || typeof value !== "object") return JSON.stringify(value);
  const isList = Array.isArray(value);
  const items = Object.entries(value).map(([key, item]) => (isList ? "" : `${JSON.stringify(key)}: `) + layOut(item, `${indent}  `));
  const [open, close] = isList ? "[]" : "{}";
  const line = open + items.join(", ") + close;
  if (line.length + indent.length <= LINE_WIDTH && !line.includes("\n")) return line;
  return `${open}\n${indent}  ${items.join(`,\n${indent}  `)}\n${indent}${close}`;
}

async function submit(event) {
  event.preventDefault();
  const button = byId("solve");
  if (button.getAttribute("aria-busy") === "true") return;
  button.setAttribute("aria-busy", "true");
  clearFaults();
  try {
    const job = await ask("jobs", { method: "POST", body: await form() });
    location.hash = `#/jobs/${job.id}`;
  } catch (fault) {
    await showFault(fault);
  }
  button.setAttribute("aria-busy", "false");
}

async function form() {
  if (!file && !text.value.trim()) {
    throw new Fault({ status: 400, cause: "There is no problem yet.", remedy: "Start from an example, drop a file, or paste one." });
  }
  // A browser refuses to read a file that was saved again after it was chosen.
  const content = !file ? text.value : await file.arrayBuffer().catch(() => {
    throw new Fault({ status: 400, cause: "The file has changed or moved since you chose it.", remedy: "Choose it again." });
  });
  const body = new FormData();
  body.append("file", new Blob([content]), file?.name ?? "upload");
  if (rules.value.trim()) body.append("rules", rules.value);
  if (byId("sense").value) body.append("sense", byId("sense").value);
  if (byId("relax").checked) body.append("relax_integers", "true");
  body.append("options", JSON.stringify(readOptions()));
  return body;
}

function clearFaults() {
  for (const part of ["problem", "rules", "options", "submit"]) fill(byId(`${part}-error`));
  for (const control of byId("compose").querySelectorAll("[aria-invalid]")) {
    control.removeAttribute("aria-invalid");
    control.removeAttribute("aria-describedby");
  }
}

/** Show a refusal beside the part of the form that it is about, with the place selected. */
async function showFault(fault) {
  const place = fault.place ?? "";
  if (![400, 413, 415, 422].includes(fault.status)) mark("submit", fault);
  else if (/^rules?\b/.test(place)) mark("rules", fault, rules, rules.value);
  else if (/^options\./.test(place) && (file || !locate(text.value, place, true))) mark("options", fault, optionControl(place));
  else if (file) mark("problem", fault, byId("file"), await readableText(file));
  else mark("problem", fault, text, text.value);
}

function mark(part, fault, control, source) {
  const found = source && locate(source, fault.place ?? "");
  const box = fill(byId(`${part}-error`), faultNotice(fault, found && excerpt(source, found)));
  if (control) {
    control.setAttribute("aria-invalid", "true");
    control.setAttribute("aria-describedby", box.id);
    if (found && control.tagName === "TEXTAREA") {
      control.setSelectionRange(found.start, found.end);
      control.scrollTop = (found.line - 3) * parseFloat(getComputedStyle(control).lineHeight);
    }
    control.focus({ preventScroll: true });
    control.scrollIntoView({ block: "nearest" });
  }
  box.scrollIntoView({ block: "nearest" });
}
