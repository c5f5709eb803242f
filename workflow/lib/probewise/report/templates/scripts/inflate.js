// Undoes zlib's compression (RFC 1951). The browser's DecompressionStream answers only later,
// and printing, which must unpack every contrast, does not wait.
function inflate(input) {
  const [END_OF_BLOCK, LONGEST_MATCH] = [256, 258];
  let [output, size, position] = [new Uint8Array(4 * input.length + LONGEST_MATCH), 0, 0];
  const peek = () => (input[position >> 3] | (input[(position >> 3) + 1] << 8) | (input[(position >> 3) + 2] << 16)) >> (position & 7);

  function take(count) {
    const value = peek() & ((1 << count) - 1);
    position += count;
    return value;
  }

  function reserve(count) {
    if (size + count <= output.length) return;
    const larger = new Uint8Array(2 * (size + count));
    larger.set(output);
    output = larger;
  }

  // For any run of bits: the symbol whose Huffman code it starts with, times 16, plus that code's length.
  function codeTable(lengths) {
    const longest = Math.max(...lengths);
    const table = new Uint16Array(1 << longest);
    for (let [length, code] = [1, 0]; length <= longest; length++, code *= 2) {
      for (let symbol = lengths.indexOf(length); symbol >= 0; symbol = lengths.indexOf(length, symbol + 1), code++) {
        let reversed = 0;
        for (let bit = 0; bit < length; bit++) reversed = (reversed << 1) | ((code >> bit) & 1);
        for (let run = reversed; run < table.length; run += 1 << length) table[run] = (symbol << 4) | length;
      }
    }
    return table;
  }

  function decode(table) {
    const entry = table[peek() & (table.length - 1)];
    position += entry & 15;
    return entry >> 4;
  }

  const repeat = (value, count) => Array(count).fill(value);
  const fixedCodes = () => [[...repeat(8, 144), ...repeat(9, 112), ...repeat(7, 24), ...repeat(8, 8)], repeat(5, 30)];

  function ownCodes() {
    const [literals, distances, listed] = [take(5) + 257, take(5) + 1, take(4) + 4];
    const [ofLengths, lengths] = [repeat(0, 19), []];
    for (const symbol of [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15].slice(0, listed)) ofLengths[symbol] = take(3);
    const table = codeTable(ofLengths);
    while (lengths.length < literals + distances) {
      const symbol = decode(table);
      if (symbol < 16) lengths.push(symbol);
      else if (symbol === 16) lengths.push(...repeat(lengths.at(-1), 3 + take(2)));
      else lengths.push(...repeat(0, symbol === 17 ? 3 + take(3) : 11 + take(7)));
    }
    return [lengths.slice(0, literals), lengths.slice(literals)];
  }

  // Each doubling of a length has four codes, and each of a distance two. Further bits pick the value.
  function ranged(code, perDoubling) {
    const further = Math.floor(code / perDoubling) - 1;
    return further < 1 ? code : ((perDoubling + (code % perDoubling)) << further) + take(further);
  }

  function codedBlock(literals, distances) {
    for (let symbol = decode(literals); symbol !== END_OF_BLOCK; symbol = decode(literals)) {
      reserve(LONGEST_MATCH);
      if (symbol < END_OF_BLOCK) {
        output[size++] = symbol;
        continue;
      }
      const end = size + (symbol === 285 ? LONGEST_MATCH : 3 + ranged(symbol - 257, 4));
      for (const distance = 1 + ranged(decode(distances), 2); size < end; size++) output[size] = output[size - distance];
    }
  }

  function storedBlock() {
    position = (position + 7) & ~7;
    const [count, start] = [take(16), (position >> 3) + 2];
    reserve(count);
    output.set(input.subarray(start, start + count), size);
    [size, position] = [size + count, 8 * (start + count)];
  }

  for (let isLast = 0; !isLast; ) {
    isLast = take(1);
    const kind = take(2);
    if (kind) codedBlock(...(kind === 1 ? fixedCodes() : ownCodes()).map(codeTable));
    else storedBlock();
  }
  return output.slice(0, size);
}
