// The gene tables: search, sort, and a plot of the chosen gene. Users' text enters the page only
// through textContent.
"use strict";
const data = JSON.parse(document.getElementById("gene-data").textContent);
const PAGE = 15;
const unpack = (text, Kind) => new Kind(Uint8Array.from(atob(text), (c) => c.charCodeAt(0)).buffer);
const levels = unpack(data.values.levels, Uint16Array);
const searchable = data.text[0][1].map((_, f) => data.text.map((c) => c[1][f]).join("\n").toLowerCase());
const fixed = (value) => (Number.isNaN(value) ? "NA" : value.toFixed(2));
const power = (log) => (log < -3 ? (10 ** log).toExponential(1) : (10 ** log).toFixed(3));
const NUMBERS = [["log2 FC", fixed], ["mean", fixed], ["statistic", fixed], ["p-value", power], ["FDR", power]];

function add(parent, tag, attributes = {}, text = "") {
  const drawn = tag === "svg" || parent instanceof SVGElement;
  const node = drawn ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.textContent = text;
  return parent.appendChild(node);
}

function arraysOf(feature) {
  const { low, step, missing } = data.values;
  const count = data.samples.length;
  return [...levels.subarray(feature * count, (feature + 1) * count)]
    .map((level, j) => ({ j, value: level === missing ? NaN : low + level * step, weight: data.weights[j] }))
    .filter((array) => !Number.isNaN(array.value));
}

function drawAxis(svg, low, high, x, height) {
  const rough = (high - low) / 5;
  const step = [1, 2, 5, 10].map((k) => k * 10 ** Math.floor(Math.log10(rough))).find((s) => s >= rough);
  for (let k = Math.ceil(low / step); k * step <= high; k++) {
    const at = x(k * step);
    add(svg, "line", { x1: at, x2: at, y1: 0, y2: height, stroke: "#e4e7eb" });
    add(svg, "text", { x: at, y: height + 14, "text-anchor": "middle" }, +(k * step).toPrecision(6));
  }
  add(svg, "text", { x: 150, y: height + 32, "text-anchor": "middle" }, data.unit);
}

function drawGene(figure, feature) {
  const names = new Set(data.text.slice(0, 3).map((column) => column[1][feature]).filter(Boolean));
  figure.querySelector("h4").textContent = [...names].join(" · ");
  const box = figure.querySelector("div");
  box.replaceChildren();
  const arrays = arraysOf(feature);
  if (!arrays.length) {
    add(box, "p", {}, "To keep this page small, only the strongest features carry their values. See results/expression.tsv.");
    return;
  }
  const groups = [...new Set(data.groups)];
  const band = groups.length > 5 ? 48 : 72;
  const values = arrays.map((array) => array.value);
  const margin = Math.max(0.08 * (Math.max(...values) - Math.min(...values)), 0.05);
  const [low, high] = [Math.min(...values) - margin, Math.max(...values) + margin];
  const x = (value) => 12 + (276 * (value - low)) / (high - low);
  const svg = add(box, "svg", { viewBox: `0 0 300 ${groups.length * band + 40}`, role: "img" });
  drawAxis(svg, low, high, x, groups.length * band);
  groups.forEach((group, g) => {
    const members = arrays.filter((array) => data.groups[array.j] === group);
    const [top, room] = [g * band + 22, band - 30];
    add(svg, "text", { x: 2, y: top - 9, "font-weight": 600 }, group);
    members.forEach(({ j, value, weight }, k) => {
      const r = Math.min(Math.max(Math.sqrt(weight), 0.4), 1.8) * (members.length > 20 ? 2.6 : 4.5);
      const place = { cx: x(value), cy: top + (room * (k + 0.5)) / members.length, r };
      const dot = add(svg, "circle", { ...place, fill: data.colours[g % data.colours.length], opacity: 0.8 });
      add(dot, "title", {}, `${data.samples[j]}: ${value.toFixed(2)}, weight ${weight}`);
    });
    const total = (term) => members.reduce((sum, array) => sum + array.weight * term(array), 0);
    const mean = x(total((array) => array.value) / total(() => 1));
    if (members.length) add(svg, "line", { x1: mean, x2: mean, y1: top - 3, y2: top + room + 3, stroke: "#1f2933", "stroke-width": 2 });
  });
}

function geneTable(root, table) {
  const find = (selector) => root.querySelector(selector);
  const features = unpack(table.features, Uint32Array);
  const numbers = table.numbers.map((text) => unpack(text, Float32Array));
  const collate = new Intl.Collator("en", { numeric: true }).compare;
  const columns = [
    ...data.text.map(([name, cells]) => {
      const show = (row) => cells[features[row]];
      return { name, kind: "", show, compare: (a, b) => !show(a) - !show(b) || collate(show(a), show(b)) };
    }),
    ...NUMBERS.map(([name, format], c) => {
      return { name, kind: "n", show: (row) => format(numbers[c][row]), compare: (a, b) => numbers[c][a] - numbers[c][b] };
    }),
  ];
  const order = [...features.keys()];
  let [matches, page, chosen] = [order, 0, 0];

  function choose(row) {
    chosen = row;
    drawGene(find(".gene"), features[row]);
    for (const line of find("tbody").rows) line.classList.toggle("marked", +line.dataset.row === row);
  }

  function show(wanted) {
    page = wanted;
    const rows = matches.slice(page * PAGE, (page + 1) * PAGE);
    find("tbody").replaceChildren();
    for (const row of rows) {
      const line = add(find("tbody"), "tr", { tabindex: 0, "data-row": row });
      line.classList.toggle("called", 10 ** numbers[4][row] <= data.fdr);
      line.classList.toggle("marked", row === chosen);
      for (const column of columns) add(line, "td", { class: column.kind, title: column.show(row) }, column.show(row));
      line.onclick = () => choose(row);
      line.onkeydown = (event) => event.key === "Enter" && choose(row);
    }
    const span = rows.length ? `${page * PAGE + 1} to ${page * PAGE + rows.length} of ${matches.length.toLocaleString("en")}` : "No match";
    const cut = table.tested > features.length ? ` (among the strongest ${features.length.toLocaleString("en")})` : "";
    find(".count").textContent = span + cut;
    find(".previous").disabled = page === 0;
    find(".next").disabled = (page + 1) * PAGE >= matches.length;
  }

  function search() {
    const words = find("input").value.toLowerCase().split(/\s+/).filter(Boolean);
    matches = order.filter((row) => words.every((word) => searchable[features[row]].includes(word)));
    show(0);
  }

  const header = add(find("thead"), "tr");
  for (const column of columns) {
    const cell = add(header, "th", { class: column.kind });
    add(cell, "button", { type: "button" }, column.name);
    cell.onclick = () => {
      const sign = cell.getAttribute("aria-sort") === "ascending" ? -1 : 1;
      for (const other of header.cells) other.removeAttribute("aria-sort");
      cell.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      order.sort((a, b) => sign * column.compare(a, b) || a - b);
      search();
    };
  }
  find("input").oninput = search;
  find(".previous").onclick = () => show(page - 1);
  find(".next").onclick = () => show(page + 1);
  show(0);
  if (features.length) choose(0);
}

document.querySelectorAll(".genes").forEach((root, number) => geneTable(root, data.tables[number]));
