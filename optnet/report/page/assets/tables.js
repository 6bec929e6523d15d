// Sorting and filtering. A row is its bank's position, or null, and then its cells.

const MORE_ROWS = 200;
const FEWEST_ROWS_TO_FILTER = 6;
const alphabet = new Intl.Collator("en", { numeric: true });

const cellText = (value) => (Array.isArray(value) ? value[0] : value);
const cellNumber = (text) => parseFloat(text.replaceAll(",", "").replace("−", "-"));
const searchable = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

// parts.html writes the same cells, for a reader without scripts.
function tableCell(kind, value, bank) {
  if (kind === "bank" && bank !== null) return element("th", { scope: "row" }, bankLink(bank, value));
  if (kind === "bar") return element("td", { class: kind }, meter(value[1], value[2]), value[0]);
  return element("td", { class: kind }, value);
}

// Cells with nothing in them come last, in either direction.
function sortedRows(rows, column, kind, direction) {
  const numeric = kind === "number" || kind === "bar";
  const keyed = rows.map((row) => {
    const text = cellText(row[column + 1]);
    const key = numeric ? cellNumber(text) : text;
    return { row, key, blank: numeric ? Number.isNaN(key) : text === "–" };
  });
  const compare = numeric ? (a, b) => a - b : alphabet.compare;
  keyed.sort((a, b) => a.blank - b.blank || direction * compare(a.key, b.key) || 0);
  return keyed.map(({ row }) => row);
}

class LiveTable {
  constructor(root) {
    this.table = data.tables[root.dataset.table];
    this.body = root.querySelector("tbody");
    this.headings = all("thead th", root);
    this.rows = this.table.rows[0];
    this.limit = this.table.shown;
    this.order = null;
    this.headings.forEach((heading, column) => {
      heading.replaceChildren(element("button", { type: "button" }, heading.textContent));
      heading.addEventListener("click", () => this.sortBy(column));
    });
    this.addControls(root);
    this.draw();
    addEventListener("beforeprint", () => this.draw(Math.max(this.limit, this.table.written)));
    addEventListener("afterprint", () => this.draw());
    if (this.table.rows.length > 1) runListeners.push(() => this.showRun());
  }

  addControls(root) {
    const label = `Filter: ${this.table.title}`;
    this.filter = element("input", { type: "search", placeholder: "Filter rows", "aria-label": label });
    this.filter.addEventListener("input", () => this.draw());
    this.tally = element("span", { class: "note", role: "status" });
    this.more = element("button", { type: "button", class: "more" });
    this.more.addEventListener("click", () => {
      this.limit += MORE_ROWS;
      this.draw();
    });
    if (this.rows.length < FEWEST_ROWS_TO_FILTER) return;
    root.prepend(element("div", { class: "controls" }, this.filter, this.tally));
    root.querySelector(".scroll").after(element("div", { class: "controls" }, this.more));
  }

  showRun() {
    this.rows = this.table.rows[chosenRun];
    this.draw();
  }

  sortBy(column) {
    const direction = this.order?.column === column ? -this.order.direction : 1;
    this.order = { column, direction };
    for (const heading of this.headings) heading.removeAttribute("aria-sort");
    this.headings[column].setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
    this.draw();
  }

  // The rows that hold every word typed. A bank is also found by its id.
  matchingRows() {
    const words = searchable(this.filter.value).split(/\s+/).filter(Boolean);
    if (!words.length) return this.rows;
    return this.rows.filter(([bank, ...cells]) => {
      const text = searchable([data.ids[bank], ...cells.map(cellText)].join(" "));
      return words.every((word) => text.includes(word));
    });
  }

  draw(limit = this.limit) {
    const { kinds } = this.table;
    let rows = this.matchingRows();
    if (this.order) {
      const { column, direction } = this.order;
      rows = sortedRows(rows, column, kinds[column], direction);
    }
    const shown = rows.slice(0, limit).map(([bank, ...cells]) =>
      element("tr", {}, ...cells.map((value, column) => tableCell(kinds[column], value, bank))),
    );
    this.body.replaceChildren(...shown);
    const left = rows.length - shown.length;
    const matching = rows.length < this.rows.length ? "matching " : "";
    const part = left ? `${count(shown.length)} of ` : "";
    this.tally.textContent = `${part}${count(rows.length)} ${matching}row${rows.length === 1 ? "" : "s"}`;
    this.more.parentElement?.toggleAttribute("hidden", !left);
    this.more.textContent = `Show ${count(Math.min(left, MORE_ROWS))} more`;
  }
}

for (const root of all("[data-table]")) new LiveTable(root);
