"use strict";

function draw(holder) {
  const figure = JSON.parse(holder.firstElementChild.textContent);
  const layout = {
    margin: { l: 10, r: 10, t: 10, b: 10 },
    font: { family: "system-ui, sans-serif", size: 12, color: "#1c2530" },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
    ...figure.layout,
  };
  const tools = [["zoom2d", "pan2d", "resetScale2d", "toImage"]];
  Plotly.newPlot(holder, figure.data, layout, { responsive: true, displaylogo: false, modeBarButtons: tools });
}

function sortKey(cell) {
  const text = cell.dataset.sort ?? cell.textContent;
  return text.trim() !== "" && !Number.isNaN(Number(text)) ? Number(text) : text;
}

function makeSortable(table) {
  const words = new Intl.Collator(undefined, { numeric: true });
  for (const heading of table.tHead.rows[0].cells) {
    const button = document.createElement("button");
    button.append(...heading.childNodes);
    heading.append(button);
    heading.addEventListener("click", () => {
      const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
      for (const other of heading.parentElement.cells) other.removeAttribute("aria-sort");
      heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      const keyed = [...table.tBodies[0].rows].map((row) => [sortKey(row.cells[heading.cellIndex]), row]);
      keyed.sort(([a], [b]) => sign * (typeof a === "number" && typeof b === "number" ? a - b : words.compare(a, b)));
      table.tBodies[0].replaceChildren(...keyed.map(([, row]) => row));
    });
  }
}

function makeSearch(input) {
  const rows = [...document.getElementById(input.dataset.table).tBodies[0].rows];
  const texts = rows.map((row) => [...row.cells].map((cell) => cell.textContent).join(" ").toLowerCase());
  input.addEventListener("input", () => {
    const words = input.value.toLowerCase().split(/\s+/);
    rows.forEach((row, place) => (row.hidden = !words.every((word) => texts[place].includes(word))));
    input.nextElementSibling.value = input.value && `${rows.filter((row) => !row.hidden).length} of ${rows.length}`;
  });
}

addEventListener("beforeprint", () => {
  document.querySelectorAll("details").forEach((each) => (each.open = true));
});
matchMedia("print").addEventListener("change", () => {
  document.querySelectorAll(".chart").forEach((each) => Plotly.relayout(each, { width: each.clientWidth }));
});
document.querySelectorAll("input[data-table]").forEach(makeSearch);
document.querySelectorAll("table.sortable").forEach(makeSortable);
document.querySelectorAll(".chart").forEach(draw);
