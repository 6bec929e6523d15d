// What the other scripts share. Text reaches the page only as text nodes, never as markup.

const data = JSON.parse(document.getElementById("data").textContent);
document.documentElement.classList.add("live");

const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const count = (number) => number.toLocaleString("en-US");

function element(name, attributes = {}, ...children) {
  const made = document.createElement(name);
  for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, value);
  made.append(...children.filter(Boolean));
  return made;
}

function bankLink(bank, name = data.names[bank]) {
  return element("a", { href: `#bank-${bank}`, "data-bank": bank }, name);
}

// The widths are percentages of the meter, which is twice the buffer.
function meter(own, passed) {
  const part = (kind, width) => element("i", { class: kind, style: `width: ${width}%` });
  return element("span", { class: "meter" }, part("own", own), part("passed", passed));
}

// The run that the whole page shows, as a position in data.runs.
let chosenRun = 0;
const runListeners = [];

function chooseRun(position) {
  chosenRun = position;
  const run = data.runs[position];
  for (const select of all("select")) select.value = run[select.name];
  for (const part of all("[data-scenario]")) part.hidden = part.dataset.scenario !== run.scenario;
  for (const line of all(".run-name")) line.textContent = runName(run);
  for (const listener of runListeners) listener(run);
}

function runName(run) {
  return `On the ${run.network} network; ${run.scenario}.`;
}

document.addEventListener("change", ({ target }) => {
  if (!target.matches("select")) return;
  const wanted = { ...data.runs[chosenRun], [target.name]: target.value };
  const matches = (run) => run.network === wanted.network && run.scenario === wanted.scenario;
  chooseRun(data.runs.findIndex(matches));
});

addEventListener("beforeprint", () => all("details").forEach((part) => (part.open = true)));
