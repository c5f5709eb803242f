// Colours and legends for the columns of the sample sheet.
const [MOST_GROUPS_IN_KEY, MOST_IN_KEY] = [60, 24];
const UNKNOWN = "#d9dde1";
const blend = (from, to, share) => `rgb(${from.map((part, k) => Math.round(part + share * (to[k] - part))).join(",")})`;

// The groups have the first colours, as in the static figures. Other columns take turns at the rest.
const otherColours = data.colours.slice(new Set(data.groups).size);
let coloursTaken = 0;

// Returns each array's colour and its place in the column's order, and the legend's entries.
function colouring(column, isGroups) {
  if (column.numbers) {
    const [low, high] = extent(column.numbers);
    const shade = (value) => (value === null ? UNKNOWN : blend([245, 205, 70], [20, 40, 110], (value - low) / (high - low || 1)));
    const entries = [low, (low + high) / 2, high].map((value) => [rounded(value), shade(value)]);
    return { colours: column.numbers.map(shade), places: column.numbers.map((value) => value ?? high + 1), entries };
  }
  const names = [...new Set(column.cells)].filter(Boolean);
  if (!isGroups) names.sort(collate);
  const places = column.cells.map((cell) => (cell ? names.indexOf(cell) : names.length));
  const start = names.length > MOST_IN_KEY ? 0 : coloursTaken;
  if (!isGroups && names.length <= MOST_IN_KEY) coloursTaken += names.length;
  const colour = (place) => (isGroups ? data.colours[place] : otherColours[(start + place) % otherColours.length]);
  const shade = (place) => (place < names.length ? colour(place) : UNKNOWN);
  return { colours: places.map(shade), places, entries: names.map((name, place) => [name, shade(place)]) };
}

const sheet = data.sheet.map((column, place) => ({ ...column, ...colouring(column, place === 0) }));

function offerColumns(select) {
  sheet.forEach((column, place) => add(select, "option", { value: place }, short(column.name, 40)));
}

const KEY_FONT = "Helvetica, Arial, sans-serif";
const keyMeasure = Object.assign(document.createElement("canvas").getContext("2d"), { font: `11px ${KEY_FONT}` });
const keyWidth = (text) => keyMeasure.measureText(text).width;

// Gives a figure its size, and all that its text needs outside the page.
function sizeFigure(svg, width, height) {
  const look = { viewBox: `0 0 ${width} ${height}`, "font-family": KEY_FONT, "font-size": 11, fill: INK };
  for (const [name, value] of Object.entries(look)) svg.setAttribute(name, value);
}

// Sets texts in lines that wrap at `width`, each after its colour if it has one. Returns where they end.
function flowKey(svg, entries, top, width, gap) {
  const [LINE, SWATCH] = [15, 14];
  let [x, y] = [2, top];
  for (const { text, colour, bold } of entries) {
    const room = keyWidth(text) * (bold ? 1.1 : 1) + (colour ? SWATCH : 0);
    if (x > 2 && x + room > width) [x, y] = [2, y + LINE];
    if (colour) add(svg, "rect", { x, y: y + 2, width: 10, height: 10, fill: colour });
    add(svg, "text", { x: x + (colour ? SWATCH : 0), y: y + 11, "font-weight": bold ? 600 : 400 }, text);
    x += room + gap;
  }
  return y + LINE + 2;
}

// The legend of a column, with the levels that these arrays have.
function drawColumnKey(svg, column, arrays, top, width) {
  const cells = new Set(arrays.map((array) => column.cells[array]));
  const known = column.entries.filter(([name]) => column.numbers || cells.has(name));
  const entries = [...known, ...(cells.has("") ? [["unknown", UNKNOWN]] : [])].map(([name, colour]) => ({ text: short(name, 40), colour }));
  const shown = known.length > (column === sheet[0] ? MOST_GROUPS_IN_KEY : MOST_IN_KEY) ? [{ text: `${known.length} values` }] : entries;
  return flowKey(add(svg, "g", { class: "key" }), [{ text: short(column.name, 40), bold: true }, ...shown], top, width, 10);
}

function drawKeyWords(svg, sentence, top, width) {
  const lines = [];
  for (const word of sentence.split(" ").map((word) => short(word, Math.floor(width / 16) * 2))) {
    lines.push(lines.length && keyWidth(`${lines.at(-1)} ${word}`) < width - 4 ? `${lines.pop()} ${word}` : word);
  }
  return flowKey(svg, lines.map((text) => ({ text })), top, width, width);
}
