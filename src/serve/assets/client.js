// Requests to the server that the page came from, and the page's own elements.

/** A refusal, with its place if it is about the text of the problem. */
export class Refused extends Error {
  /**
   * @param {number} status
   * @param {{ error: string, line?: number, column?: number }} answer
   */
  constructor(status, { error, line = 0, column = 0 }) {
    super(error);
    this.status = status;
    this.line = line;
    this.column = column;
  }
}

/**
 * A GET, or with a body a POST.
 * @template Answer
 * @param {string} path
 * @param {object} [body]
 * @param {boolean} keepalive Whether the request outlives the page.
 * @returns {Promise<Answer>}
 */
export async function ask(path, body, keepalive = false) {
  const headers = { "Content-Type": "application/json" };
  const post = { method: "POST", headers, body: JSON.stringify(body), keepalive };
  const response = await fetch(path, body && post).catch(() => {
    throw new Refused(0, { error: "the workbench does not answer; is `rangifer serve` still running?" });
  });
  const answer = await response.json();
  if (!response.ok) throw new Refused(response.status, answer);
  return answer;
}

/**
 * @template {HTMLElement} Kind
 * @param {string} id
 * @param {new () => Kind} kind
 * @returns {Kind}
 */
export function byId(id, kind) {
  const element = document.getElementById(id);
  if (!(element instanceof kind)) throw new Error(`the page has no ${kind.name} #${id}`);
  return element;
}
