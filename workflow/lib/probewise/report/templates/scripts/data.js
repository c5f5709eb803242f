// The page's data, as report/data/packing.py packed them, and what they say of one feature.
const data = JSON.parse(document.getElementById("gene-data").textContent);

// Returns items of `width` bytes, of which the lowest `dropped` were not packed.
function bytes(packed, width = 1, dropped = 0) {
  const letters = atob(packed);
  const deflated = new Uint8Array(letters.length);
  for (let place = 0; place < letters.length; place++) deflated[place] = letters.charCodeAt(place);
  const planes = inflate(deflated);
  if (width === 1) return planes;
  const count = planes.length / (width - dropped);
  const items = new Uint8Array(count * width);
  for (let byte = dropped, from = 0; byte < width; byte++) for (let item = 0; item < count; item++) items[item * width + byte] = planes[from++];
  return items;
}

const unpackText = (packed) => new TextDecoder().decode(bytes(packed));
const records = (given) => (typeof given === "string" ? JSON.parse(unpackText(given)) : given);
const integers = ({ width, bytes: packed }) => new { 1: Uint8Array, 2: Uint16Array, 4: Uint32Array }[width](bytes(packed, width).buffer);
const floats = (packed) => new Float32Array(bytes(packed, 4, 1).buffer);

// Returns a function from a set's number to its integers.
function runs(packed) {
  const [ends, gaps] = [packed.ends, packed.gaps].map(integers);
  return (number) => {
    let sum = 0;
    return Array.from(gaps.subarray(ends[number - 1] ?? 0, ends[number]), (gap) => (sum += gap));
  };
}

function steps(packed) {
  const [lengths, values] = [integers(packed.lengths), new Float32Array(bytes(packed.values, 4).buffer)];
  const all = new Float32Array(lengths.reduce((sum, length) => sum + length, 0));
  for (let step = 0, start = 0; step < lengths.length; start += lengths[step++]) all.fill(values[step], start, start + lengths[step]);
  return all;
}

function unpackTest(test) {
  const [fc, statistic, logP] = [test.log2_fc, test.statistic, test.log_p].map(floats);
  const [logWeightedP, margin] = [test.log_weighted_p, test.margin].map((packed) => packed && floats(packed));
  const weights = { guarded: data.weights, published: data.published_weights, equal: data.weights.map(() => 1) }[test.weights];
  return { features: integers(test.features), fc, margin, statistic, logP, logWeightedP, logFdr: steps(test.log_fdr), weights, tested: test.tested, title: test.title };
}

const intervalOf = ({ fc, margin }, row) => `${fixed(fc[row] - margin[row])} to ${fixed(fc[row] + margin[row])}`;
const [CALLED_UP, CALLED_DOWN] = [1, 2];
// The run's own thresholds, and any thresholds in words.
const AS_RUN = { fdr: +(100 * data.thresholds.fdr).toPrecision(10), fold: +data.thresholds.fold.toPrecision(10) };
const ruleOf = ({ fdr, fold }) => `FDR ≤ ${fdr}%${fold ? `, |log2 FC| ≥ ${fold}` : ""}`;

data.text = records(data.text);
const means = floats(data.means);
const levels = new Uint16Array(bytes(data.values.levels, 2).buffer);
const idOf = (feature) => data.text[0][1][feature];
const controls = new Set(data.controls);
const isName = (text) => !["", "NA", "---"].includes(text);
const nameOf = (feature) => data.naming.map((c) => data.text[c][1][feature]).find(isName) ?? idOf(feature);
const titleOf = (feature) => [...new Set([nameOf(feature), idOf(feature)])].join(" · ");

// Each symbol once. A study without symbols has its identifiers instead.
const SYMBOL = data.naming.length ? "symbol" : "ID";
function symbolsOf(features) {
  const cells = data.text[data.naming[0] ?? 0][1];
  const symbols = new Set();
  for (const feature of features) {
    if (!cells[feature].includes("///")) symbols.add(cells[feature]);
    else for (const symbol of cells[feature].split("///")) symbols.add(symbol.trim());
  }
  return [...symbols].filter(isName);
}

// One value per array, NaN where missing; none at all for a feature beyond the page's budget.
function valuesOf(feature) {
  const { low, step, missing } = data.values;
  const count = data.samples.length;
  return Array.from(levels.subarray(feature * count, (feature + 1) * count), (level) => (level === missing ? NaN : low + level * step));
}
