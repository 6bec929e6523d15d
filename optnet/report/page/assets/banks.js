// The panel of the chosen bank. Per-bank lists in the data are in the order of data.detailed.

const panel = document.getElementById("bank");
const slotOf = new Map(data.detailed.map((bank, slot) => [bank, slot]));
let chosenBank = null;
let opener = null;

const written = (value, form) => value?.toLocaleString("en-US", form).replace("-", "−") ?? "–";
const amount = (value) => written(value, { maximumSignificantDigits: 15 });
const percent = (value) => written(value, { style: "percent", maximumSignificantDigits: 3 });

// Each row is a label and its cells. A label that is a number stands for that bank.
function listing(headings, rows, sums = []) {
  const head = headings.map((text, at) => element("th", { scope: "col", class: at ? "number" : "" }, text));
  const body = rows.map(([label, ...cells]) =>
    element(
      "tr",
      { class: sums.includes(label) ? "sum" : "" },
      element("th", { scope: "row" }, typeof label === "number" ? bankLink(label) : label),
      ...cells.map((cell) => element("td", { class: cell.length > 30 ? "text" : "number" }, cell)),
    ),
  );
  const top = headings.length && element("thead", {}, element("tr", {}, ...head));
  return element("table", {}, top, element("tbody", {}, ...body));
}

const titled = (title, ...content) => [element("h3", {}, title), ...content];
const note = (text) => element("p", { class: "note" }, text);

function whyPart(bank, slot) {
  const run = data.runs[chosenRun];
  if (!run) return [];
  const table = data.tables.why;
  const row = table.rows[chosenRun].find(([position]) => position === bank);
  const [, own, passed] = row[table.kinds.indexOf("bar") + 1];
  const through = run.through[slot].map(([borrower, loss]) => [borrower, amount(loss)]);
  const classes = data.shocks[run.scenario][slot].map(([at, loss]) => [data.sheets.classes[at], amount(loss)]);
  const rows = [
    ["On its own assets", amount(run.direct[slot])],
    ["On loans to banks", amount(run.passed[slot])],
    ["Its whole loss", amount(Number((run.direct[slot] + run.passed[slot]).toPrecision(12)))],
    ["The buffer that it had", amount(run.buffer[slot])],
  ];
  return [
    ...titled("Where its loss came from", note(runName(run)), meter(own, passed)),
    listing([], rows, ["Its whole loss"]),
    classes.length && listing(["Largest losses, by asset class", "loss"], classes),
    through.length && listing(["Largest losses, by borrower", "loss"], through),
  ];
}

function fatePart(slot) {
  const scenarios = [...new Set(data.runs.map((run) => run.scenario))];
  const tables = scenarios.map((scenario) => {
    const runs = data.runs.filter((run) => run.scenario === scenario);
    const rows = runs.map((run) => [run.network, fateName(run.round[slot]), percent(run.margin[slot])]);
    const range = data.ranges[scenario];
    if (range) {
      const ends = `${percent(range.at_least[slot])} to ${percent(range.at_most[slot])}`;
      rows.push([range.name, range.fate[slot], ends]);
    }
    return [note(`${scenario}.`), listing(["network", "fate", "distance"], rows, [range?.name])];
  });
  return tables.length ? titled("Its fate in each run", ...tables.flat()) : [];
}

function fateName(round) {
  return round === null ? "survives" : `fails in round ${round}`;
}

// Without runs, what the page's own tables say of the bank.
function tablesPart(bank) {
  if (data.runs.length) return [];
  return Object.values(data.tables).flatMap(({ title, headings, kinds, rows: [rows] }) => {
    const own = rows.filter(([position]) => position === bank);
    const lines = headings.map((heading, at) => [heading, ...own.map((row) => row[at + 1])]);
    const told = lines.filter((_, at) => kinds[at] !== "bank");
    if (!own.length) return [];
    return titled(title, told.length ? element("div", { class: "scroll" }, listing([], told)) : note("It is one of them."));
  });
}

function sheetPart(slot) {
  const sheet = data.sheets;
  const assets = (sheet.holdings?.[slot] ?? []).map(([at, held]) => [sheet.classes[at], held]);
  const lines = [
    ...assets,
    ["Lent to banks", sheet.lent[slot]],
    sheet.assets && ["Total assets", sheet.assets[slot]],
    ["Borrowed from banks", sheet.borrowed[slot]],
    sheet.other_debts && ["Other debts", sheet.other_debts[slot]],
    sheet.equity && ["Equity", sheet.equity[slot]],
  ];
  const rows = lines.filter(Boolean).map(([label, value]) => [label, amount(value)]);
  return titled("Balance sheet, before the shock", data.unit && note(`In ${data.unit}.`), listing([], rows, ["Total assets", "Equity"]));
}

function partnersPart(slot) {
  const name = data.runs[chosenRun]?.loans ?? Object.keys(data.networks)[0];
  const network = data.networks[name];
  if (!network) return [];
  const side = (heading, column, partners, none) =>
    partners.length ? listing([heading, column], partners.map(([bank, loan]) => [bank, amount(loan)])) : note(none);
  return titled(
    "Its largest borrowers and lenders",
    note(network.rebuilt ? `In the ${name} network, which is rebuilt from totals, not observed.` : "In the given network."),
    side("Borrower", "lent", network.borrowers[slot], "It lends to no bank."),
    side("Lender", "borrowed", network.lenders[slot], "It borrows from no bank."),
  );
}

function drawPanel() {
  const bank = chosenBank;
  const slot = slotOf.get(bank);
  const close = element("button", { type: "button" }, "Close");
  close.addEventListener("click", closePanel);
  const name = element("h2", { id: "bank-name", tabindex: -1 }, data.names[bank]);
  const about = [data.ids[bank], data.sheets.country?.[slot]].filter(Boolean).join(" · ");
  const parts =
    slot === undefined
      ? [note("This page holds the details of the weakest and largest banks only.")]
      : [...fatePart(slot), ...whyPart(bank, slot), ...tablesPart(bank), ...sheetPart(slot), ...partnersPart(slot)];
  panel.replaceChildren(element("header", {}, name, close), note(about), ...parts.filter(Boolean));
}

function markChosen() {
  const isChosen = (position) => Number(position) === chosenBank;
  for (const mark of all("main [data-bank]")) mark.classList.toggle("chosen", isChosen(mark.dataset.bank));
  for (const loan of all(".loan")) {
    loan.classList.toggle("chosen", isChosen(loan.dataset.lender) || isChosen(loan.dataset.borrower));
  }
  for (const ring of all(".ring")) ring.classList.toggle("focused", Boolean(ring.querySelector(".node.chosen")));
}

function chooseBank(bank) {
  if (!(bank in data.names)) return;
  chosenBank = bank;
  drawPanel();
  markChosen();
  panel.show();
  panel.scrollTop = 0;
  document.getElementById("bank-name").focus();
}

function closePanel() {
  chosenBank = null;
  markChosen();
  panel.close();
  opener?.focus();
}

document.addEventListener("click", (event) => {
  const mark = event.target.closest("[data-bank]");
  if (!mark) return;
  event.preventDefault();
  if (!panel.contains(mark)) opener = mark;
  chooseBank(Number(mark.dataset.bank));
});
document.addEventListener("keydown", ({ key }) => {
  if (key === "Escape" && panel.open) closePanel();
});
runListeners.push(() => panel.open && drawPanel());
