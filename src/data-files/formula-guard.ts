// A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first. Text that already
// looks guarded gets one more, so that taking one off always gives the text back.
const FORMULA = /^'*([\t\r\n]|\s*[=+\-@＝＋－＠])/;

export function guardText(text: string): string {
  return FORMULA.test(text) ? `'${text}` : text;
}

export function unguardText(cell: string): string {
  return cell.startsWith("'") && FORMULA.test(cell) ? cell.slice(1) : cell;
}
