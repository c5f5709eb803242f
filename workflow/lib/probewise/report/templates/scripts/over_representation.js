// One contrast's over-represented sets: their table, and the chosen set's called genes.
function listTable(root, packed, view, narrow) {
  const [size, expected, features] = [integers(packed.size), floats(packed.expected), integers(packed.features)];
  const called = packed.rows.map((row) => integers(row.genes));
  return setListing(root, packed, view, {
    setOf: (row) => packed.rows[row],
    noun: "test",
    fileName: "over_representation.tsv",
    columns: [
      { ...textColumn("direction", (row) => packed.rows[row].direction), kind: "" },
      numberColumn("genes", "size", (row) => size[row], whole, String),
      numberColumn("called", "called", (row) => called[row].length, whole, String),
      numberColumn("expected", "expected", (row) => expected[row]),
    ],
    choose(row) {
      const genes = Array.from(called[row], (gene) => features[gene]);
      root.querySelector(".members").textContent = `${counted(genes.length, "called gene")}: ${genes.map(nameOf).sort(collate).join(", ")}`;
      root.querySelector(".narrow").onclick = () => narrow(packed.rows[row].name, genes);
    },
  });
}
