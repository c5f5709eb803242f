// The strongest of the table's genes on every array, under the columns of the sheet.
function heatMap(root, view, choose) {
  const [ROWS, MOST_STRIPS, LINE, LEFT, WIDTH] = [30, 10, 14, 170, 1108];
  const [select, box, legends] = ["select", ".cells", ".legends"].map((selector) => root.querySelector(selector));
  const count = data.samples.length;
  const cell = Math.min((WIDTH - LEFT - 8) / count, 160);
  const informative = (column) => new Set(column.cells).size > 1 && (column.numbers || new Set(column.cells).size < count);
  const shade = (share) => blend([247, 247, 247], share > 0 ? [178, 24, 43] : [33, 102, 172], Math.min(Math.abs(share), 1));
  let rows = [];
  offerColumns(select);

  function centred(feature) {
    const values = valuesOf(feature);
    const present = values.filter(Number.isFinite);
    const mean = data.two_colour ? 0 : present.reduce((a, b) => a + b, 0) / present.length;
    return values.map((value) => value - mean);
  }

  function strip(svg, order, top, name, colour, text) {
    const line = add(svg, "g");
    add(line, "text", { x: LEFT - 6, y: top + LINE - 3, "text-anchor": "end" }, short(name, 24));
    order.forEach((j, k) => {
      const place = { x: LEFT + k * cell, y: top, width: cell, height: LINE - 1 };
      add(add(line, "rect", { ...place, fill: colour(j) }), "title", {}, `${name}, ${data.samples[j]}: ${text(j)}`);
    });
    return line;
  }

  function nameArrays(svg, order, top) {
    const names = order.map((j) => short(data.samples[j], 24));
    const longest = 7.6 * Math.max(...names.map((name) => name.length));
    if (cell < 11) return 0;
    names.forEach((name, k) => {
      const [turn, anchor] = longest < cell ? [0, "middle"] : [cell < 18 ? -90 : -45, "end"];
      add(svg, "text", { transform: `translate(${LEFT + (k + 0.5) * cell + 3} ${top + 12}) rotate(${turn})`, "text-anchor": anchor }, name);
    });
    return longest < cell ? 18 : 18 + longest * (cell < 18 ? 1 : 0.72);
  }

  function draw() {
    const { test } = view;
    [box, legends].forEach(emptied);
    const genes = rows.filter((row) => !controls.has(test.features[row]));
    const top = (genes.length ? genes : rows).slice(0, ROWS).filter((row) => valuesOf(test.features[row]).length);
    if (!top.length) return add(box, "p", {}, "The table lists no gene whose values this page carries.");
    top.sort((a, b) => view.passes(b) - view.passes(a) || (test.fc[b] > 0) - (test.fc[a] > 0) || a - b);
    const by = sheet[select.value];
    const order = upTo(count).sort((a, b) => by.places[a] - by.places[b] || sheet[0].places[a] - sheet[0].places[b]);
    const strips = [...new Set([by, ...sheet.filter(informative)])].slice(0, MOST_STRIPS);
    const svg = add(box, "svg", { role: "img", "aria-label": "Heat map", "shape-rendering": "crispEdges" });
    strips.forEach((column, k) => {
      strip(svg, order, k * LINE, column.name, (j) => column.colours[j], (j) => column.cells[j] || "unknown").classList.add("column");
      const legend = add(legends, "p", { class: "legend" });
      add(legend, "strong", {}, short(column.name, 40));
      drawLegend(legend, legendOf(column));
    });
    const values = top.map((row) => centred(test.features[row]));
    const sizes = values.flat().filter(Number.isFinite).map(Math.abs).sort((a, b) => a - b);
    const limit = +Math.max(sizes[Math.floor(0.95 * sizes.length)], 0.01).toPrecision(2);
    const start = strips.length * LINE + 8;
    top.forEach((row, k) => {
      const colour = (j) => (Number.isNaN(values[k][j]) ? GREY : shade(values[k][j] / limit));
      const line = strip(svg, order, start + k * LINE, nameOf(test.features[row]), colour, (j) => fixed(values[k][j]));
      line.classList.add("feature");
      line.classList.toggle("called", view.passes(row));
      line.onclick = () => choose(row);
    });
    const bottom = start + top.length * LINE;
    svg.setAttribute("viewBox", `0 0 ${WIDTH} ${bottom + nameArrays(svg, order, bottom)}`);
    const legend = add(legends, "p", { class: "legend" });
    add(legend, "strong", {}, data.two_colour ? "log2(Cy5/Cy3)" : "log2 value minus the gene's mean");
    drawLegend(legend, [-1, -0.5, 0, 0.5, 1].map((share) => [rounded(share * limit), shade(share)]));
  }

  select.onchange = draw;
  return (listed) => {
    rows = listed;
    draw();
  };
}
