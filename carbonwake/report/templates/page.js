"use strict";
const byText = new Intl.Collator("en", { numeric: true }).compare;

function sortBy(header, body) {
  const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of header.parentNode.children) other.removeAttribute("aria-sort");
  header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const number = (text) => parseFloat(text.replaceAll(",", "").replace("inf", "Infinity"));
  const order = header.classList.contains("n") ? (a, b) => number(a) - number(b) : byText;
  const rows = [...body.rows].map((row) => [row.cells[header.cellIndex].textContent, row]);
  // Blanks go last, whichever the direction.
  rows.sort(([a], [b]) => (a === "") - (b === "") || sign * order(a, b) || 0);
  body.append(...rows.map(([, row]) => row));
}

function filter(input, body) {
  const words = input.value.toLowerCase().split(/\s+/);
  let shown = 0;
  for (const row of body.rows) {
    const text = [...row.cells].map((cell) => cell.textContent).join(" ").toLowerCase();
    row.hidden = !words.every((word) => text.includes(word));
    shown += !row.hidden;
  }
  input.nextElementSibling.value = `${shown} of ${body.rows.length} rows`;
}

for (const table of document.querySelectorAll(".table")) {
  const body = table.querySelector("tbody");
  for (const header of table.querySelectorAll("th")) header.addEventListener("click", () => sortBy(header, body));
  table.querySelector("input")?.addEventListener("input", (event) => filter(event.target, body));
}
for (const link of document.querySelectorAll("nav a")) {
  link.addEventListener("click", () => (document.querySelector(link.hash).open = true));
}
addEventListener("beforeprint", () => document.querySelectorAll(".part").forEach((part) => (part.open = true)));
