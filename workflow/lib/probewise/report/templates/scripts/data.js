// The page's data, as report/data/packing.py packed them, and what they say of one feature.
const data = JSON.parse(document.getElementById("gene-data").textContent);

function bytes(text) {
  const letters = atob(text);
  return new Uint8Array(letters.length).map((_, place) => letters.charCodeAt(place));
}

const integers = (packed) => new (packed.width === 2 ? Uint16Array : Uint32Array)(bytes(packed.bytes).buffer);

function floats(text) {
  const b = bytes(text);
  const bits = new Uint32Array(b.length / 3).map((_, n) => (b[3 * n] << 8) | (b[3 * n + 1] << 16) | (b[3 * n + 2] << 24));
  return new Float32Array(bits.buffer);
}

function steps(packed) {
  const [ends, values] = [integers(packed.ends), new Float32Array(bytes(packed.values).buffer)];
  const all = new Float32Array(ends[ends.length - 1] ?? 0);
  ends.forEach((end, step) => all.fill(values[step], ends[step - 1] ?? 0, end));
  return all;
}

function unpackTest(test) {
  const [fc, statistic, logP] = [test.log2_fc, test.statistic, test.log_p].map(floats);
  const logWeightedP = test.log_weighted_p && floats(test.log_weighted_p);
  const weights = { guarded: data.weights, published: data.published_weights, equal: data.weights.map(() => 1) }[test.weights];
  return { features: integers(test.features), fc, statistic, logP, logWeightedP, logFdr: steps(test.log_fdr), weights, tested: test.tested };
}

const means = floats(data.means);
const levels = new Uint16Array(bytes(data.values.levels).buffer);
const searchable = data.text[0][1].map((_, f) => data.text.map((column) => column[1][f]).join("\n").toLowerCase());
const idOf = (feature) => data.text[0][1][feature];
const controls = new Set(data.controls);
const isName = (text) => !["", "NA", "---"].includes(text);
const nameOf = (feature) => data.naming.map((c) => data.text[c][1][feature]).find(isName) ?? idOf(feature);
const titleOf = (feature) => [...new Set([nameOf(feature), idOf(feature)])].join(" · ");

// Each symbol once. A study without symbols has its identifiers instead.
const SYMBOL = data.naming.length ? "symbol" : "ID";
function symbolsOf(features) {
  const cells = data.text[data.naming[0] ?? 0][1];
  return [...new Set(features.flatMap((feature) => cells[feature].split(/\s*\/{3}\s*/)))].filter(isName);
}

// One value per array, NaN where missing; none at all for a feature beyond the page's budget.
function valuesOf(feature) {
  const { low, step, missing } = data.values;
  const count = data.samples.length;
  return Array.from(levels.subarray(feature * count, (feature + 1) * count), (level) => (level === missing ? NaN : low + level * step));
}
