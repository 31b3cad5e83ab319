// The report's use of the line editor: the head of the page and the sheets follow each change.

import { startEditor } from "./editor.js";
import { element } from "./stations.js";
import { counted } from "./wording.js";

function showEdited({ detail }) {
  const { edited, tone, change, found, advice, figures, stations } = detail;
  document.body.classList.toggle("edited", edited);
  document.getElementById("sheets").classList.toggle("faulty", tone !== "good");
  const size = `${counted(stations.length, "station")} at a cycle time of ${figures["cycle time"]}`;
  const headline = `The edited line ${found ? `has ${found}` : "keeps every condition and rule"}.`;
  const words = `It has ${size}, with ${change}. It was checked in this page, not searched for.`;
  const head = document.getElementById("edited");
  head.className = `verdict ${tone}`;
  head.replaceChildren(element("strong", {}, headline), element("p", {}, words + advice));
  for (const name of document.querySelectorAll(".tiles dt")) {
    name.nextElementSibling.textContent = figures[name.textContent];
  }
}

function startEditing() {
  const [root, sheets, u] = ["loads", "sheets", "u-shape"].map((id) => document.getElementById(id));
  document.getElementById("verdict").before(element("div", { id: "edited" }));
  const words =
    "This was drawn before your changes, so it is hidden. Save the table and give it to cpplan report --line to draw it anew.";
  for (const section of document.querySelectorAll(".of-the-plan")) {
    section.append(element("p", { className: "stale quiet" }, words));
  }
  root.addEventListener("linechange", showEdited);
  const editor = startEditor(root, { sheets, u });
  addEventListener("beforeunload", (event) => {
    if (editor.edited && editor.draft !== editor.saved) event.preventDefault();
  });
}

startEditing();
