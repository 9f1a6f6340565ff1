/** A monthly P1-P2 file in CODE's form. Every other satellite has `biasNs`, and the rest its negative. */
export function dcbFile(satellites: string[], year: number, month: number, biasNs: number) {
  return [
    `TEST'S MONTHLY GPS P1-P2 DCB SOLUTION, YEAR ${year}, MONTH ${String(month).padStart(2, '0')}`,
    '-'.repeat(80),
    'DIFFERENTIAL (P1-P2) CODE BIASES FOR SATELLITES:',
    '***   ****',
    ...satellites.map(
      (id, at) => id.padEnd(26) + (at % 2 ? biasNs : -biasNs).toFixed(3).padStart(9) + '0.010'.padStart(12),
    ),
    '',
  ].join('\n');
}
