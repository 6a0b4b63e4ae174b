// Numbers and tables for people. A printed bound is still a bound.

/** x to `digits` significant digits, rounded down for a `direction` of -1 and up for 1. */
export function directed(x: number, digits: number, direction: -1 | 1): string {
  if (x < 0) return `-${directed(-x, digits, direction === 1 ? -1 : 1)}`;
  if (x === 0) return "0";
  const [mantissa, power] = x.toExponential(100).split("e");
  const all = mantissa.replace(".", "");
  const carries = direction === 1 && /[1-9]/.test(all.slice(digits));
  const kept = String(BigInt(all.slice(0, digits)) + BigInt(carries));
  const exponent = Number(power) + kept.length - digits;
  const figures = kept.replace(/0+$/, "");
  if (exponent < -5 || exponent > 14)
    return `${figures[0]}${figures.length > 1 ? "." : ""}${figures.slice(1)}e${exponent}`;
  if (exponent < 0) return `0.${"0".repeat(-exponent - 1)}${figures}`;
  const fraction = figures.slice(exponent + 1);
  return figures.slice(0, exponent + 1).padEnd(exponent + 1, "0") + (fraction && `.${fraction}`);
}

/** "lower to upper", with enough digits to show how wide it is. */
export function interval(lower: number, upper: number): string {
  const agreed = upper > lower ? Math.ceil(-Math.log10((upper - lower) / upper)) : 17;
  const digits = Math.max(7, Math.min(17, agreed + 1));
  return `${directed(lower, digits, -1)} to ${directed(upper, digits, 1)}`;
}

/** The line for a result's `reason`, if it has one. */
export function whyWide(reason: string | undefined): string[] {
  return reason ? [`The bounds hold, but they are wider than asked. ${reason}`] : [];
}

/** Aligned columns. Those in `right`, by default all but the first, are aligned to the right. */
export function table(rows: string[][], right?: readonly number[]): string[] {
  const widths = rows[0].map((_, j) => rows.reduce((width, row) => Math.max(width, row[j].length), 0));
  return rows.map((row) =>
    row
      .map((cell, j) => ((right?.includes(j) ?? j > 0) ? cell.padStart(widths[j]) : cell.padEnd(widths[j])))
      .join("  ")
      .trimEnd(),
  );
}
