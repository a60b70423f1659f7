// What a reading says of each place on a sheet. A place is a row's number and a column's index, as in a spreadsheet.
// The reading itself speaks of entries and fields: the rows and columns of a table, unless that runs across.

const USED = { fate: "used", used: true, reason: "" };
const OUTSIDE = { fate: "left out", used: false, reason: "It is outside the table." };

export const lettersOf = (index) =>
  (index >= 26 ? lettersOf(Math.floor(index / 26) - 1) : "") + String.fromCharCode(65 + (index % 26));

/** `marks` are the server's for one sheet, and are missing if it could not be read. */
export function sheetMarks(marks, roles) {
  const { across = false, headings = [], columns = [], rows = [], cells = [], titles = [], filled = [] } = marks ?? {};
  const fields = new Map(columns.map((column) => [column.index, column]));
  const ownMarks = new Map(cells.map(([entry, field, at]) => [`${entry} ${field}`, marks.marks[at]]));
  const isUsed = Boolean(marks?.mark.used);

  const entryAt = (row, column) => (across ? column + 1 : row);
  const fieldAt = (row, column) => fields.get(across ? row - 1 : column);
  const roleOf = (field) => isUsed && roles.find(({ name }) => name === field?.role);

  function entryMark(entry) {
    let [low, high] = [0, rows.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (rows[middle][1] < entry) low = middle + 1;
      else high = middle;
    }
    return rows[low]?.[0] <= entry ? marks.marks[rows[low][2]] : USED;
  }

  /** One of: used, label, left-out, doubted, unused, also. */
  function fieldLook(field) {
    if (field?.mark.fate === "doubted" && (isUsed || marks.mark.fate === "doubted")) return "doubted";
    if (roleOf(field)) return roleOf(field).measured ? "used" : "label";
    if ((field?.filters || field?.names_elements) && isUsed) return "label";
    return field?.also ? "also" : "unused";
  }

  function fieldLabel(field) {
    const role = roleOf(field);
    if (role) return field.unit ? `${role.label}, ${field.unit}` : role.label;
    if (field?.filters && isUsed) return "Filter";
    if (field?.names_elements && isUsed) return "Element";
    if (field?.also) return field.also;
    return fieldLook(field) === "doubted" ? "Not used?" : field ? "Not used" : "";
  }

  /** How a cell is drawn, and the mark that explains it. */
  function cell(row, column) {
    const [entry, field] = [entryAt(row, column), fieldAt(row, column)];
    if (titles.includes(row)) return { look: "unused", mark: OUTSIDE };
    if (headings.includes(entry)) return { look: "headings", mark: field?.mark };
    if (!isUsed) return { look: fieldLook(field), mark: marks?.mark };
    const ofEntry = entryMark(entry);
    if (entry < (headings[0] ?? 0)) return { look: "unused", mark: ofEntry };
    const own = ofEntry.used && field && ownMarks.get(`${entry} ${field.index}`);
    const mark = own || (ofEntry.fate !== "used" ? ofEntry : null);
    if (mark && mark.fate !== "used" && (own || !mark.used || roleOf(field))) {
      return { look: mark.fate === "doubted" ? "doubted" : "left-out", mark, isStruck: !mark.used };
    }
    return { look: fieldLook(field), mark: field?.mark };
  }

  return {
    ...marks,
    across,
    headings,
    columns,
    isUsed,
    entryAt,
    fieldAt,
    roleOf,
    entryMark,
    fieldLook,
    fieldLabel,
    cell,
    /** The label that an empty cell or a ditto takes from above. */
    filledWith: (row, column) => filled.find(([first, last, at]) => at === column && first <= row && row <= last)?.[3],
    ownMark: (entry, field) => ownMarks.get(`${entry} ${field.index}`),
    entryName: (first, last = first) => {
      const names = [...new Set([first, last])].map((entry) => (across ? lettersOf(entry - 1) : entry));
      return `${across ? "column" : "row"}${names.length > 1 ? "s" : ""} ${names.join("–")}`;
    },
    fieldName: (field) => (across ? `row ${field.index + 1}` : `column ${lettersOf(field.index)}`),
    /** The first entry of each run, and each single cell, that has this fate. */
    entriesWith: (fate) =>
      [...rows.map(([first, , at]) => [first, null, at]), ...cells]
        .filter(([entry, , at]) => marks.marks[at].fate === fate && entry > (headings.at(-1) ?? 0))
        .sort(([one], [other]) => one - other),
    cellCount: (fate) => cells.filter(([, , at]) => marks.marks[at].fate === fate).length,
  };
}
