// Tells code from a table, and Python from MATLAB.

/** A bracket after an equals sign or in a call, a line that starts with a list, or "A =" as MATLAB prints it. */
const HAS_ARRAY =
  /=[ \t]{0,40}[[{]|\(\s{0,40}(\[|array\()|^[ \t]{0,40}(\w{1,40} =[ \t]{0,40}$|\[[\s\d[.+-])|^(>>>?|Out\[\d+\]:) \[/m;
const HAS_STATEMENT = /^[ \t>]{0,40}[\w.]{1,80}( {0,40}=|\()/m;
const HAS_ROW_OF_NUMBERS = /^(?:[^\n=(]{0,80}[,;\t])?[ "]{0,40}[+-]?\.?\d/m;
const PYTHON_WORDS =
  /^[ \t]{0,40}(import \w|from [\w.]+ import|>>> )|\b(np|numpy)\.\w|\barray\(|^<\w+>:|\bdt(: | ?= ?True)/m;
/** A semicolon between rows, blocks side by side, or a continuation. */
const MATLAB_SIGNS = /;\s{0,200}[-+.\d[\]]|\] +\[|\.\.\.\n/;
/** Nested lists, a line that ends in a comma, a dict, or two names before an equals sign. */
const PYTHON_SIGNS = /\[\s{0,200}\[|\d *,[ \t]{0,40}\n|= ?\{\s{0,200}["']?\w+["']? ?:|^\w+, ?\w+ ?=/m;

/** NumPy wraps a printed list into lines of one length, just short of 75 letters. */
function isWrappedList(code: string): boolean {
  if (!/^\[[^[\],;]*\]$/.test(code)) return false;
  const lines = code.split("\n");
  const isWrapped = lines.slice(0, -1).every(({ length }) => length === lines[0].length && length > 55 && length <= 75);
  const isSection = (line: string): boolean => {
    const numbers = line.match(/[^\s[\]]+/g) ?? [];
    return numbers.length === 6 && Number(numbers[3]) === 1;
  };
  return isWrapped && !lines.every(isSection);
}

/**
 * Python and MATLAB agree on most plain assignments, but read [[1, 2], [3, 4]] and a list that runs over several lines
 * differently. `isList` says that the text starts with a bracket.
 */
export function languageOf(text: string, isList: boolean): "Python" | "MATLAB" | "table" {
  const code = text.replace(/[%#].*/g, "");
  if (!isList && !HAS_ARRAY.test(code) && (!HAS_STATEMENT.test(code) || HAS_ROW_OF_NUMBERS.test(code))) return "table";
  if (PYTHON_WORDS.test(code)) return "Python";
  if (MATLAB_SIGNS.test(code) || /^[ \t]{0,40}%/m.test(text)) return "MATLAB";
  return PYTHON_SIGNS.test(code) || isWrappedList(code.trim()) ? "Python" : "MATLAB";
}
