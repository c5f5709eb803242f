// One contrast: its controls, and the table and figures that follow them.
function contrastView(root, contrast, number, changed) {
  const find = (selector) => root.querySelector(selector);
  const [method, fdr, fold, only] = [".test", ".fdr", ".fold", ".only"].map(find);
  const view = { name: contrast.name, fTest: contrast.f_test, parts: contrast.parts };
  let [feature, set, unpacked] = [-1, null, ""];
  view.passes = (row) => view.test.logFdr[row] <= view.logFdr && Math.abs(view.test.fc[row]) >= view.fold;

  const plot = volcano(find(".volcano"), view, choose);
  const drawHeatMap = heatMap(find(".heat"), view, (row) => {
    choose(row);
    find(".gene").scrollIntoView({ block: "nearest" });
  });
  const sets = data.gene_sets && setTable(find(".sets"), data.gene_sets.contrasts[number], view, narrow);
  const lists = find(".lists .listing") && listTable(find(".lists"), data.gene_sets.lists[number], view, narrow);
  const isCut = () => view.test.tested > view.test.fc.length;
  const symbols = (rows) => symbolsOf(rows.map((row) => view.test.features[row]));
  const table = pagedTable(find(".genes .listing"), {
    columns: [
      ...data.text.map(([name, cells], place) => ({
        ...textColumn(name, (row) => cells[view.test.features[row]]),
        spare: place > 1,
      })),
      numberColumn("log2 FC", "log2_fc", (row) => view.test.fc[row]),
      numberColumn("mean", "mean_intensity", (row) => means[view.test.features[row]]),
      numberColumn("statistic", "statistic", (row) => view.test.statistic[row]),
      logColumn("p-value", "p_value", (row) => view.test.logP[row]),
      logColumn("FDR", "fdr", (row) => view.test.logFdr[row]),
    ],
    rows: () => (only.checked ? view.passing : upTo(view.test.fc.length)).filter((row) => !set || set.has(view.test.features[row])),
    text: (row) => searchable[view.test.features[row]],
    passes: view.passes,
    remark: () => (only.checked ? " among those that pass" : isCut() ? ` (among the strongest ${whole(view.test.fc.length)})` : ""),
    fileName: () => `${contrast.name}.${method.value}.tsv`,
    choose,
    listed(rows) {
      plot.draw((set || find(".genes input").value.trim()) && rows.length <= 1000 ? rows : []);
      drawHeatMap(rows);
      find(".genes .copy").textContent = `Copy ${counted(symbols(rows).length, SYMBOL)}`;
      find(".genes .copy").disabled = !symbols(rows).length;
      find(".genes .copied").textContent = "";
    },
  });

  function choose(row) {
    feature = view.test.features[row];
    drawGene(find(".gene"), feature, view.test.weights);
    table.mark(row);
    plot.mark(row);
  }

  // Limits the table to a gene set's features or, without any, lifts that limit.
  function narrow(name, features) {
    set = features && new Set(features);
    Object.assign(find(".narrowed"), { hidden: !set, textContent: set ? `In ${short(name, 24)} ✕` : "" });
    if (set) [only.checked, find(".genes input").value] = [false, ""];
    table.refresh();
    if (set && table.rows().length) choose(table.rows()[0]);
    find(set ? ".narrowed" : ".genes input").focus();
  }

  function count() {
    const { fc, logFdr, tested } = view.test;
    const up = view.passing.filter((row) => fc[row] > 0).length;
    view.incomplete = isCut() && logFdr.every((log) => log <= view.logFdr);
    const split = view.fTest || !view.passing.length ? "" : `: ${whole(up)} up, ${whole(view.passing.length - up)} down`;
    const cut = isCut() ? ` The page carries the strongest ${whole(fc.length)}.` : "";
    find(".tally").textContent = `${view.incomplete ? "At least " : ""}${whole(view.passing.length)} of ${whole(tested)} pass${split}.${cut}`;
  }

  function update() {
    const fresh = unpacked !== method.value;
    if (fresh) view.test = unpackTest(contrast.tests[(unpacked = method.value)]);
    // While a box holds no usable number, its last one stays in force.
    if (fdr.validity.valid) [view.fdr, view.logFdr] = [+fdr.value, Math.fround(Math.log10(fdr.value / 100))];
    if (fold.validity.valid) view.fold = +fold.value;
    view.passing = upTo(view.test.fc.length).filter(view.passes);
    view.title = method.selectedOptions[0].dataset.title;
    for (const note of root.querySelectorAll(".caution")) note.hidden = note.dataset.test !== method.value;
    count();
    if (fresh) plot.mark(-1);
    table.refresh();
    if (fresh) choose(Math.max(view.test.features.indexOf(feature), 0));
    sets?.refresh();
    lists?.refresh();
    changed();
  }

  method.onchange = update;
  only.onchange = table.refresh;
  fdr.oninput = fold.oninput = () => {
    only.checked = true;
    update();
  };
  find(".narrowed").onclick = () => narrow();
  find(".genes .copy").onclick = () => copyLines(symbols(table.rows()), find(".genes .copied"));
  update();
  return view;
}
