// The requests that the server answers, and the shapes of its answers.

/**
 * @typedef {{file: string, start: [number, number], end: [number, number]}} Place
 *   Lines and columns count characters from 1.
 * @typedef {{kind: string, message: string, help: ?string, place: ?Place}} Mark
 * @typedef {{name: string, verdict: string, summary: string, isFailure: ?boolean,
 *   seconds: ?number, count: number, error: ?Mark}} Row
 * @typedef {{row: number, label: string, subject: string, steps: number, seconds: number}} Task
 * @typedef {{generation: number, isLoading: boolean, isThemed: boolean, marks: Mark[],
 *   notes: string[], rows: Row[], tasks: Task[]}} Status
 *
 * @typedef {{project?: string[], roles: Record<string, string>, plain?: boolean, whole?: boolean,
 *   around?: string}} View
 * @typedef {{generation: number, row: number, instance: number, view: View}} Subject
 *
 * @typedef {{summary: string, notes: string[], marks: Mark[], loopsTo: ?number, hasModel: boolean,
 *   hasOthers: boolean, hasCore: boolean}} Outcome
 * @typedef {{caption: string, cut: string, remarks: string[], changes: string[], svg: string,
 *   tables: ?string}} Frame
 * @typedef {{name: string, steps: string[]}} Axis  That of a trace's states has no name.
 * @typedef {{name: string, count: number, isShown: boolean, isProjected: boolean}} Type
 * @typedef {{name: string, role: string, roles: string[], colour: ?string}} Relation
 * @typedef {{frames: Frame[], axes: Axis[], notes: string[], isLarge: boolean, types: Type[],
 *   groups: {name: string, colour: string}[], relations: Relation[]}} Picture
 *
 * @typedef {object} Answers
 * @property {Status} status
 * @property {[string, string][]} sources
 * @property {object} run
 * @property {object} stop
 * @property {{outcome: Outcome, picture: Picture}} draw
 * @property {{instance: ?number}} another
 * @property {{marks: Mark[], notes: string[]}} core
 * @property {{text: string, lit: string[]}} evaluate
 * @property {{text: string}} save
 */

/**
 * Asks the server. A refusal, a limit or a mistake in a term is thrown.
 * @template {keyof Answers} Route
 * @param {Route} route
 * @param {object} [body]
 * @returns {Promise<Answers[Route]>}
 */
export async function ask(route, body) {
  const response = await fetch(route, body && { method: "POST", body: JSON.stringify(body) });
  if (!response.ok) throw new Error((await response.text()).trim());
  const answer = await response.json();
  if (answer.error) throw new Error(answer.error);
  return answer;
}

/**
 * @param {unknown} error
 * @returns {string}
 */
export function reason(error) {
  return error instanceof Error ? error.message : String(error);
}
