/** What a spreadsheet takes for a formula, a number or a date, as it does the station ids 0001, 1E05 and MAR6. */
const NOT_PLAIN_TEXT = /^[=+\-@\t\r]|^\d+(e\d+)?$|^\d?(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)\d?$/i;

/** A leading apostrophe keeps such a cell as text. Quoting is RFC 4180's. */
export function textCell(text: string): string {
  const cell = NOT_PLAIN_TEXT.test(text) ? `'${text}` : text;
  return /[",\r\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell;
}

/** Empty for NaN. */
export function numberCell(value: number, decimals: number): string {
  return Number.isFinite(value) ? value.toFixed(decimals) : '';
}
