// One contrast's gene sets: their table, and where the chosen set's genes lie in the ranking.
function drawRanking(svg, ranked, inside, z) {
  const x = scale([0, Math.max(ranked.length - 1, 1)], 6, 334);
  const reach = Math.max(...extent(ranked.map((gene) => z[gene])).map(Math.abs), 1e-6);
  const outline = upTo(165).map((k) => Math.round((k * (ranked.length - 1)) / 164));
  const points = outline.map((rank) => `${x(rank)},${72 - (28 * z[ranked[rank]]) / reach}`);
  add(svg, "polygon", { points: `${x.from},72 ${points.join(" ")} ${x.to},72`, fill: GREY });
  add(svg, "rect", { x: x.from, y: 2, width: x.to - x.from, height: 38, fill: "none", stroke: GRID });
  for (const { gene, rank, name } of inside) {
    const look = { stroke: z[gene] > 0 ? UP : DOWN, opacity: inside.length > 100 ? 0.45 : 0.9 };
    add(add(svg, "line", { x1: x(rank), x2: x(rank), y1: 2, y2: 40, ...look }), "title", {}, name);
  }
  add(svg, "text", { x: x.from, y: 114 }, "most up");
  add(svg, "text", { x: 170, y: 114, "text-anchor": "middle" }, `${whole(ranked.length)} genes by z`);
  add(svg, "text", { x: x.to, y: 114, "text-anchor": "end" }, "most down");
}

function setTable(root, packed, view, narrow) {
  const find = (selector) => root.querySelector(selector);
  const [numbers, size, part] = [packed.sets, packed.size, packed.part].map(integers);
  const [statistic, correlation] = [packed.statistic, packed.correlation].map(floats);
  const features = integers(data.gene_sets.features);
  const setOf = (row) => data.gene_sets.sets[numbers[row]];

  function choose(row) {
    const { name, background, members } = setOf(row);
    const [z, fc] = [packed.z, packed.log2_fc].map((parts) => floats(parts[part[row]]));
    const everyZ = packed.z.map(floats);
    const genes = integers(data.gene_sets.backgrounds[background]);
    const own = new Set(Array.from(integers(members), (member) => genes[member]));
    const ranked = [...genes].filter((gene) => !everyZ.some((own) => Number.isNaN(own[gene]))).sort((a, b) => z[b] - z[a]);
    const inside = ranked.flatMap((gene, rank) => (own.has(gene) ? [{ gene, rank, name: nameOf(features[gene]) }] : []));
    if (statistic[row] < 0) inside.reverse();
    if (view.fTest) find(".about").append(` Shown for its strongest part: ${view.parts[part[row]]}.`);
    drawRanking(emptied(find(".set svg")), ranked, inside, z);
    const body = emptied(find(".set tbody"));
    for (const { gene, rank, name } of inside) {
      const line = add(body, "tr");
      add(line, "td", { title: titleOf(features[gene]) }, name);
      for (const text of [fixed(fc[gene]), fixed(z[gene]), whole(rank + 1)]) add(line, "td", { class: "n" }, text);
    }
    find(".narrow").onclick = () => narrow(name, inside.map(({ gene }) => features[gene]));
  }

  return setListing(root, packed, view, {
    setOf,
    noun: "set",
    fileName: "gene_sets.tsv",
    columns: [
      numberColumn("genes", "size", (row) => size[row], whole, String),
      { ...textColumn("direction", (row) => (statistic[row] > 0 ? "up" : "down")), kind: "" },
      numberColumn("correlation", "correlation", (row) => correlation[row]),
    ],
    choose,
  });
}
