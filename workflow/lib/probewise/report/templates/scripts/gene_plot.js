// One feature's value on every array, by group, under the weights of the test that is shown.
function drawGene(figure, feature, weights) {
  figure.querySelector("h4").textContent = short(titleOf(feature), 80);
  const [box, values] = [emptied(figure.querySelector("div")), valuesOf(feature)];
  if (!values.length) {
    add(box, "p", {}, "To keep this page small, only the strongest features carry their values. See results/expression.tsv.");
    return;
  }
  const groups = [...new Set(data.groups)];
  const band = groups.length > 5 ? 48 : 72;
  const x = scale(extent(values, 0.08), 12, 288);
  const svg = add(box, "svg", { viewBox: `0 0 300 ${groups.length * band + 40}`, role: "img", "aria-label": "The values by group" });
  drawX(svg, x, 0, groups.length * band, data.unit);
  groups.forEach((group, g) => {
    const members = upTo(values.length).filter((j) => data.groups[j] === group && !Number.isNaN(values[j]));
    const [top, room] = [g * band + 22, band - 30];
    add(svg, "text", { x: 2, y: top - 9, "font-weight": 600 }, short(group, 42));
    members.forEach((j, k) => {
      const r = Math.min(Math.max(Math.sqrt(weights[j]), 0.4), 1.8) * (members.length > 20 ? 2.6 : 4.5);
      const place = { cx: x(values[j]), cy: top + (room * (k + 0.5)) / members.length, r };
      const dot = add(svg, "circle", { ...place, fill: sheet[0].colours[j], opacity: 0.8 });
      add(dot, "title", {}, `${data.samples[j]}: ${fixed(values[j])}, weight ${weights[j]}`);
    });
    const total = (term) => members.reduce((sum, j) => sum + weights[j] * term(j), 0);
    const mean = x(total((j) => values[j]) / total(() => 1));
    if (members.length) add(svg, "line", { x1: mean, x2: mean, y1: top - 3, y2: top + room + 3, stroke: INK, "stroke-width": 2 });
  });
}
