// The project file itself, for those who would rather type it, and for mending one that cannot be read.

import { h, setText } from "./dom.js";
import { setSource, state } from "./state.js";

export function fileEditorPanel() {
  const editor = h("textarea", {
    class: "source",
    "aria-label": "Project file",
    spellcheck: "false",
    wrap: "off",
    oninput: () => setSource(editor.value),
  });
  const intro = "This is the file that Save writes and the command line reads. An edit here also changes the form.";
  return {
    element: h("div", { class: "source-panel" }, h("div", { class: "lead" }, h("p", {}, intro)), editor),
    update() {
      // The text lacks the form's latest edits until the server has written them in.
      editor.readOnly = state.project.pending.length > 0;
      setText(editor, state.project.text.replaceAll("\r\n", "\n"));
    },
    /** Select the line that a problem names, by its number or by the key written on it. */
    reveal({ where = "" }) {
      const lines = editor.value.split("\n");
      const [number, name] = [where.match(/^line (\d+)$/)?.[1], where.split(".").at(-1)];
      const index = number ? number - 1 : lines.findIndex((line) => line.split(/[=#]/)[0].includes(name));
      editor.focus();
      if (!(index in lines)) return;
      const start = lines.slice(0, index).reduce((sum, line) => sum + line.length + 1, 0);
      editor.setSelectionRange(start, start + lines[index].length);
      editor.scrollTop = (editor.scrollHeight * index) / lines.length - editor.clientHeight / 2;
    },
  };
}
