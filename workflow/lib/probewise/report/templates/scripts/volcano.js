// The volcano plot. Its points lie on a canvas, between the axes and the labels.
function volcano(root, view, choose) {
  const [WIDTH, HEIGHT, REACH] = [780, 340, 12];
  const [plot, canvas, tip] = [".plot", "canvas", ".tip"].map((selector) => root.querySelector(selector));
  const [behind, front] = root.querySelectorAll("svg");
  let x, y, marks;
  let chosen = -1;
  // The FDR follows the weighted p-values, so that those that pass lie above the rest.
  const logs = () => view.test.logWeightedP || view.test.logP;
  const at = (row) => [x(view.test.fc[row]), y(-logs()[row])];

  function draw(highlighted) {
    const { fc, logWeightedP, features } = view.test;
    const [low, high] = extent(fc);
    const least = 0.4 * Math.max(-low, high, 0.1);
    const span = [1.12 * Math.min(low, -least), 1.12 * Math.max(high, least)];
    x = scale(span, 48, WIDTH - 6);
    y = scale([0, 1.1 * Math.max(-extent(logs())[0], 1)], HEIGHT - 38, 6);
    const across = view.fTest ? "largest log2 fold change" : "log2 fold change";
    drawAxes(emptied(behind), x, y, across, logWeightedP ? "-log10 weighted p-value" : "-log10 p-value");
    const guide = { stroke: INK, "stroke-dasharray": "4 4", "stroke-width": 0.7, class: "guide" };
    for (const limit of [-view.fold, view.fold].filter((value) => value && value > span[0] && value < span[1])) {
      add(behind, "line", { ...guide, x1: x(limit), x2: x(limit), y1: y.from, y2: y.to });
    }
    const pen = canvas.getContext("2d");
    pen.setTransform(canvas.width / WIDTH, 0, 0, canvas.height / HEIGHT, 0, 0);
    pen.clearRect(0, 0, WIDTH, HEIGHT);
    const dot = (row, radius) => {
      pen.beginPath();
      pen.arc(...at(row), radius, 0, 2 * Math.PI);
    };
    for (let row = fc.length - 1; row >= 0; row--) {
      const passes = view.passes(row);
      pen.fillStyle = passes ? `${fc[row] > 0 ? UP : DOWN}c0` : `${GREY}90`;
      dot(row, passes && view.passing.length < 500 ? 3 : 1.8);
      pen.fill();
    }
    for (const row of highlighted) {
      dot(row, 3.6);
      pen.stroke();
    }
    const named = [highlighted, view.passing.filter((row) => !controls.has(features[row])), [0]].find((rows) => rows.length).slice(0, 10);
    namePoints(emptied(front), named.map((row) => [...at(row), nameOf(features[row])]), x);
    marks = add(front, "g");
    point(-1);
  }

  function point(hovered) {
    emptied(marks);
    for (const row of new Set([chosen, hovered])) {
      if (row < 0) continue;
      const [cx, cy] = at(row);
      add(marks, "circle", { cx, cy, r: 7, fill: "none", stroke: INK, "stroke-width": row === chosen ? 2 : 1 });
    }
    const [row, { features, fc, logFdr }] = [hovered < 0 ? chosen : hovered, view.test];
    tip.textContent = row < 0 ? "" : `${short(titleOf(features[row]), 60)}: log2 FC ${fixed(fc[row])}, FDR ${power(logFdr[row])}`;
    plot.style.cursor = hovered < 0 ? "" : "pointer";
  }

  function nearest(event) {
    const box = plot.getBoundingClientRect();
    const [across, down] = [event.clientX - box.left, event.clientY - box.top].map((offset) => (offset * WIDTH) / box.width);
    let [best, least] = [-1, REACH ** 2];
    view.test.fc.forEach((fc, row) => {
      const distance = (x(fc) - across) ** 2 + (y(-logs()[row]) - down) ** 2;
      if (distance < least) [best, least] = [row, distance];
    });
    return best;
  }

  plot.onmousemove = (event) => point(nearest(event));
  plot.onmouseleave = () => point(-1);
  plot.onclick = (event) => nearest(event) >= 0 && choose(nearest(event));
  plot.onkeydown = (event) => {
    const row = { ArrowDown: chosen + 1, ArrowRight: chosen + 1, ArrowUp: chosen - 1, ArrowLeft: chosen - 1, Home: 0 }[event.key];
    if (row === undefined) return;
    event.preventDefault();
    if (row >= 0 && row < view.test.fc.length) choose(row);
  };

  function mark(row) {
    chosen = row;
    if (marks) point(-1);
  }
  return { draw, mark };
}
