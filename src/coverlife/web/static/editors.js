// The controls for each kind of input. An editor has `main` controls, and `show(field)` to fill them.

import { base64Of } from "./api.js";
import { cityBox } from "./city-box.js";
import { chooseFiles, fill, h, setText, textBox } from "./dom.js";
import { dropDown } from "./drop-down.js";
import { labelOf } from "./labels.js";
import { attempt } from "./notices.js";
import { picker } from "./picker.js";
import { apply, state } from "./state.js";
import { keepTable } from "./storage.js";
import { TABLES, tablesEditor } from "./tables.js";
import { valueEditor } from "./value-editor.js";

const PRESET_KEYS = ["concrete.preset", "concrete.binder", "exposure.preset", "steel.type"];
const EXAMPLES = { history: "0 years: 0 % binder; 10 years: 3 % binder" };

function choiceEditor(field, commit) {
  const list = dropDown({ id: field.key, onchange: ({ target }) => commit(target.value) });
  return {
    main: [list.element],
    show({ choices, text, origin }) {
      const options = choices.map(({ value, label }) => [value, label]);
      const hasNone = choices.some(({ value }) => value === "none");
      if (text && !choices.some(({ value }) => value === text)) options.push([text, text]);
      if (!hasNone && (!text || (origin === "written" && PRESET_KEYS.includes(field.key)))) {
        options.unshift(["", "Not chosen"]);
      }
      list.show(options, text || (hasNone ? "none" : ""));
    },
  };
}

function attachButton({ key, label }) {
  const attach = ([file]) =>
    attempt("The table was not attached.", async () => {
      const { alternative } = state.form;
      const files = { [file.name]: await keepTable(await base64Of(file)) };
      apply([{ action: "set", key, value: file.name, alternative }], { files });
    });
  return h("button", { "aria-label": `${label}, attach a file`, onclick: () => chooseFiles(attach) }, "File…");
}

function textEditor(field, commit) {
  const input = textBox({
    id: field.key,
    placeholder: field.key !== "name" && `e.g. ${EXAMPLES[field.kind] ?? field.example}`,
    oninput: () => commit(input.value),
  });
  return {
    main: [input],
    show: ({ text }) => setText(input, text),
  };
}

const NO_TARGET = "none";

/** Taking the tick off "No target" brings back the target that stood before it. */
function targetEditor(field, commit) {
  let lastTarget = field.example;
  const input = textBox({ id: field.key, placeholder: `e.g. ${field.example}`, oninput: () => commit(input.value) });
  const tick = h("input", { type: "checkbox", "aria-label": `No ${field.label.toLowerCase()}`, onchange: toggle });

  function toggle() {
    input.value = tick.checked ? NO_TARGET : lastTarget;
    commit(input.value);
  }

  function follow({ text }) {
    if (text && text !== NO_TARGET) lastTarget = text;
    tick.checked = input.value.trim().toLowerCase() === NO_TARGET;
  }

  return {
    main: [input, h("label", { class: "no-target" }, tick, "No target")],
    follow,
    show(latest) {
      setText(input, latest.text);
      follow(latest);
    },
  };
}

function placeEditor(field, commit) {
  const box = cityBox(field.key, commit);
  return { main: [box.element, attachButton(field)], show: ({ text }) => box.show(text) };
}

function pickerEditor(field, commit) {
  const { first, more, show } = picker(field.key, field.label, commit);
  const update = (latest) => show(latest.picker, latest.text);
  return { main: [first], below: more, show: update };
}

function correlationEditor(field, commit) {
  let rows = [];
  const list = h("div", { class: "correlations" });
  const random = () => state.form.sections.flatMap(({ fields }) => fields).filter((f) => f.random && f.sketch);
  const send = () => commit(rows.map(([one, other, rank]) => `${one} with ${other}: ${rank}`).join("; "));
  const add = h("button", { id: field.key, "aria-label": "Add a pair", onclick: addRow }, "Add a pair");

  function addRow() {
    const [one, other] = random().map(({ key }) => key);
    rows.push([one, other, "0"]);
    draw();
    send();
  }

  function rowOf(row, index) {
    const name = `Correlation ${index + 1}`;
    const edit = (at) => (event) => {
      row[at] = event.target.value.replaceAll(";", "");
      send();
    };
    const picker = (at, place) => {
      const list = dropDown({
        "aria-label": `${name}, ${place} input`,
        "data-focus": name + at,
        onchange: edit(at),
      });
      const options = new Map([[row[at], labelOf(row[at])], ...random().map(({ key, label }) => [key, label])]);
      list.show([...options], row[at]);
      return list.element;
    };
    const remove = () => {
      rows.splice(index, 1);
      draw();
      send();
      add.focus();
    };
    return h(
      "div",
      {},
      picker(0, "first"),
      picker(1, "second"),
      textBox({ class: "number", "aria-label": `${name}, rank`, "data-focus": name, value: row[2], oninput: edit(2) }),
      h("button", { class: "quiet", "aria-label": `Remove ${name.toLowerCase()}`, onclick: remove }, "×"),
    );
  }

  const draw = () => fill(list, rows.map(rowOf));

  return {
    main: [add],
    below: list,
    show({ text }) {
      const found = [...text.matchAll(/([\w.]+) with ([\w.]+): ?([^;]*)/g)].map((match) => match.slice(1));
      add.disabled = random().length < 2;
      if (JSON.stringify(found) === JSON.stringify(rows)) return;
      rows = found;
      draw();
    },
  };
}

const EDITORS = { value: valueEditor, choice: choiceEditor, target: targetEditor, correlation: correlationEditor };

export function editorFor(field, commit) {
  if (field.key in TABLES) return tablesEditor(field);
  if (field.picker) return pickerEditor(field, commit);
  if (field.file === "by suffix") return placeEditor(field, commit);
  return (EDITORS[field.kind] ?? textEditor)(field, commit);
}
