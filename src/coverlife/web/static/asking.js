// Keeps a form of questions up with its answers. Only the reply to the latest answers is drawn.

const PAUSE_MS = 200;

/** `ask()` gives the server's reply, or nothing once it has told the user why not. */
export function asker(form, ask, draw) {
  let [turn, timer] = [0, null];

  /** Gives the reply, unless a later answer has overtaken it. */
  async function now() {
    clearTimeout(timer);
    const mine = (turn += 1);
    const reply = await ask();
    if (mine !== turn) return null;
    if (reply) draw(reply);
    form.removeAttribute("aria-busy");
    return reply;
  }

  function soon() {
    turn += 1;
    form.setAttribute("aria-busy", "true");
    clearTimeout(timer);
    timer = setTimeout(now, PAUSE_MS);
  }

  return { now, soon };
}
