// Talking to the server.

import { labelOf } from "./labels.js";

export const MOST_FILE_BYTES = 10_000_000;
const WATCH_MS = 700;

/** The server said no. Each problem has a place, a cause and a fix. */
export class Refused extends Error {
  constructor(problems) {
    super(problems.map(problemText).join(" "));
    this.problems = problems;
  }
}

export class Unreachable extends Error {
  message = "The server is not answering. Start coverlife serve again.";
}

export function problemText({ file, zone, alternative, where, cause, fix }) {
  const place = [file, zone, alternative, labelOf(where)].filter(Boolean).map((part) => `${part}: `);
  return `${place.join("")}${cause} ${fix ?? ""}`.trim();
}

/** Asks how far a request has come, until it is stopped. A quick one is never asked about. */
function watcher(onProgress) {
  const ticket = crypto.randomUUID();
  let isOver = false;
  async function look() {
    const reply = isOver ? null : await call(`progress/${ticket}`).catch(() => null);
    if (isOver || !reply) return;
    if (reply.share !== null) onProgress(reply.share);
    setTimeout(look, WATCH_MS);
  }
  setTimeout(look, WATCH_MS);
  return { headers: { "Coverlife-Ticket": ticket }, stop: () => (isOver = true) };
}

/** GET, or POST if there is a body. Gives the reply's JSON, or a Blob if it is a file. */
export async function call(route, body, signal, onProgress) {
  const watching = onProgress && watcher(onProgress);
  let response, content;
  try {
    response = await fetch(`api/${route}`, {
      method: body ? "POST" : "GET",
      headers: { "Content-Type": "application/json", "Coverlife-Page": "1", ...watching?.headers },
      body: body && JSON.stringify(body),
      signal,
    });
    const isJson = response.headers.get("Content-Type")?.startsWith("application/json");
    content = await (isJson ? response.json() : response.blob());
  } catch (error) {
    throw signal?.aborted ? error : new Unreachable();
  } finally {
    watching?.stop();
  }
  if (response.ok && !response.headers.has("Coverlife-Refused")) return content;
  const fix = "This is a fault in coverlife. Its terminal shows the details; please report them.";
  throw new Refused(content.problems ?? [{ cause: `The server failed (${response.status}).`, fix }]);
}

export function base64Of(file) {
  return new Promise((resolve, reject) => {
    const refuse = (cause, fix) => reject(new Refused([{ file: file.name, cause, fix }]));
    if (file.size > MOST_FILE_BYTES) {
      const fix = "Save only the sheets and rows that are needed, or use the command line, which has no such limit.";
      return refuse(`The file is larger than ${MOST_FILE_BYTES / 1e6} MB.`, fix);
    }
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result.split(",")[1] ?? "");
    reader.onerror = () => refuse("The file cannot be read.", "Close any program that locks it.");
    reader.readAsDataURL(file);
  });
}
