// Sorts the tables, and draws a finding's subjects and map when it is first opened.
"use strict";

const COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"];
const collator = new Intl.Collator(undefined, { numeric: true });

function sortBy(heading) {
  const body = heading.closest("table").tBodies[0];
  const way = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  const rows = [...body.rows].map((row) => {
    const cell = row.cells[heading.cellIndex];
    return { row, text: (cell.dataset.key ?? cell.textContent).trim() };
  });
  const isNumber = (text) => text !== "" && !Number.isNaN(Number(text));
  rows.sort((a, b) => {
    if (isNumber(a.text) !== isNumber(b.text)) return isNumber(a.text) ? -1 : 1;
    return way * (isNumber(a.text) ? a.text - b.text : collator.compare(a.text, b.text));
  });
  body.append(...rows.map(({ row }) => row));
  for (const other of heading.parentElement.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", way > 0 ? "ascending" : "descending");
}

function add(parent, name, attributes, text) {
  const element = document.createElementNS(parent.namespaceURI, name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  element.textContent = text ?? "";
  return parent.appendChild(element);
}

// A linear scale onto pixels, with about four round ticks.
function scaleOf(values, from, to) {
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const margin = 0.08 * (most - least) || Math.abs(most) / 10 || 1;
  const [low, high] = [least - margin, most + margin];
  const power = 10 ** Math.floor(Math.log10((high - low) / 4));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= (high - low) / 5);
  const ticks = [];
  for (let at = Math.ceil(low / step); at * step <= high; at++) ticks.push(Number((at * step).toPrecision(6)));
  return { ticks, place: (value) => from + ((to - from) * (value - low)) / (high - low) };
}

function drawValues(svg, { label, subjects, columns, values, scores }) {
  const [left, top, bottom] = [60, 24, 190];
  const right = left + (scores.length ? 300 : Math.max(160, 120 * columns.length));
  const y = scaleOf(values.flat().filter((value) => value !== null), bottom, top);
  const x = scores.length ? scaleOf(scores, left, right) : null;
  const centre = (column) => left + ((right - left) * (column + 0.5)) / columns.length;
  const place = (column, at) => (x ? x.place(scores[at]) : centre(column) + 44 * (((at * 0.618 + 0.5) % 1) - 0.5));
  svg.setAttribute("width", Math.max(right + 10, 7 * label.length));
  svg.setAttribute("height", bottom + 36);
  add(svg, "text", { x: 0, y: 12, "font-weight": "bold" }, label);
  add(svg, "path", { d: `M${left} ${top}V${bottom}H${right}`, fill: "none", stroke: "#55606b" });
  for (const tick of y.ticks) add(svg, "text", { x: left - 5, y: y.place(tick) + 4, "text-anchor": "end" }, tick);
  for (const tick of x?.ticks ?? []) add(svg, "text", { x: x.place(tick), y: bottom + 14, "text-anchor": "middle" }, tick);
  subjects.forEach((_, at) => {
    const points = values.flatMap((own, column) => (own[at] === null ? [] : [place(column, at), y.place(own[at])]));
    if (points.length > 2) add(svg, "polyline", { points: points.join(" "), fill: "none", stroke: "#0003" });
  });
  values.forEach((own, column) => {
    add(svg, "text", { x: centre(column), y: bottom + (x ? 30 : 16), "text-anchor": "middle" }, columns[column]);
    own.forEach((value, at) => {
      if (value === null) return;
      const fill = COLOURS[column % COLOURS.length];
      const dot = add(svg, "circle", { cx: place(column, at), cy: y.place(value), r: 3.5, fill, opacity: 0.8 });
      add(dot, "title", {}, `${subjects[at]}: ${value}`);
    });
    const present = own.filter((value) => value !== null);
    const mean = y.place(present.reduce((sum, value) => sum + value, 0) / present.length);
    if (!x && present.length > 1) add(svg, "path", { d: `M${centre(column) - 32} ${mean}h64`, stroke: "black", "stroke-width": 2 });
  });
}

function fill(finding) {
  const svg = finding.querySelector("svg");
  if (svg) drawValues(svg, JSON.parse(svg.dataset.values));
  const link = finding.querySelector("a.map");
  if (link) {
    const copy = document.getElementById(link.hash.slice(1)).cloneNode(true);
    copy.removeAttribute("id");
    link.parentElement.replaceWith(copy);
  }
}

for (const button of document.querySelectorAll("th button")) {
  button.parentElement.addEventListener("click", () => sortBy(button.parentElement));
}
for (const finding of document.querySelectorAll("#findings details")) {
  finding.addEventListener("toggle", () => fill(finding), { once: true });
}
