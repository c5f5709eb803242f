// Taking results out of the page: to the clipboard, or as a file.
async function copyLines(lines, status) {
  const text = lines.join("\n");
  let copied = true;
  try {
    await navigator.clipboard.writeText(text);
  } catch {
    // A page that is served without https has no clipboard of that kind.
    const [focused, area] = [document.activeElement, add(status, "textarea", {}, text)];
    area.select();
    copied = document.execCommand("copy");
    focused.focus();
  }
  status.textContent = copied ? `Copied ${counted(lines.length, SYMBOL)}.` : "The browser did not allow copying.";
}

// As in the result tables, an apostrophe stops a spreadsheet from running a cell as a formula.
function textCell(text) {
  const cell = (/^([=@].|[+-].*[(|!=]|[+-][\w.$]+ *[-+*/^&] *[\w$])/.test(text) ? `'${text}` : text).replace(/[\t\n\r]/g, " ");
  return cell.includes('"') ? `"${cell.replaceAll('"', '""')}"` : cell || "NA";
}

function saveTable(columns, rows, name) {
  const lines = [columns.map((column) => textCell(column.header)), ...rows.map((row) => columns.map((column) => column.saved(row)))];
  const file = new Blob(lines.map((cells) => `${cells.join("\t")}\n`), { type: "text/tab-separated-values" });
  download(file, name);
}

function download(file, name) {
  Object.assign(document.createElement("a"), { href: URL.createObjectURL(file), download: name }).click();
}
