/**
 * A point's id, or the key of the edit that adds it, until the server has given it one.
 * @typedef {number | string} Ref
 *
 * @typedef {{x: number, y: number}} Xy
 *
 * @typedef {object} Opinion
 * @property {string} scorer
 * @property {string | null} kind
 * @property {Ref | null} pre
 * @property {Ref[]} post
 *
 * @typedef {object} Point
 * @property {Ref} id
 * @property {number} section
 * @property {number} x
 * @property {number} y
 * @property {Ref} contin
 * @property {string} kind
 * @property {boolean} cell_body
 * @property {boolean} certain
 * @property {boolean} reviewed
 * @property {string | null} ending
 * @property {string | null} size
 * @property {string} remark
 * @property {string} author
 * @property {Ref | null} pre
 * @property {Ref[]} post
 * @property {Ref[]} links
 * @property {Opinion[]} opinions
 *
 * @typedef {{id: Ref, name?: string | null, type?: string | null, colour?: string | null}} Contin
 *
 * @typedef {object} Section
 * @property {number} id
 * @property {number} series
 * @property {number} number
 * @property {string} name
 * @property {number | null} width
 * @property {number | null} height
 * @property {number[] | null} alignment
 * @property {string | null} fingerprint
 *
 * @typedef {object} Entry
 * @property {number} revision
 * @property {string} author
 * @property {string} time
 * @property {string} action
 * @property {string} summary
 * @property {string | null} key
 * @property {boolean} undone
 * @property {number | null} point
 *
 * @typedef {{revision: number, points: Point[], contins: Contin[]}} Parcel
 * @typedef {Parcel & {since: number, entries: Entry[], deleted: number[], sections: boolean, cells: boolean,
 *   regrouped: boolean, reload: boolean}} Changes
 *
 * @typedef {{section: number, dx: number, dy: number, degrees: number, about: number[], onward: boolean}} Shift
 *
 * @typedef {{op: "add", section: number, x: number, y: number, after: Ref | null, kind?: string,
 *     pre?: Ref | null, post?: Ref[]}
 *   | {op: "change" | "name", point: Ref, fields: object}
 *   | {op: "delete", point: Ref, detach?: boolean}
 *   | {op: "link" | "cut", point: Ref, other: Ref, keep?: Ref}
 *   | {op: "partners" | "opinion" | "withdraw", point: Ref, kind?: string | null, pre?: Ref | null, post?: Ref[]}
 *   | {op: "align"} & Shift
 *   | {op: "undo" | "redo", revision?: number, of?: string}} Deed
 *
 * @typedef {object} Gesture
 * @property {string} key
 * @property {number} order
 * @property {number} based_on
 * @property {Deed} do
 * @property {{kind: string, message: string}} [refusal]
 *
 * Where a click fell: raw pixels of a section, and the point there, if any.
 * @typedef {Xy & {section: Section, point?: Point}} Hit
 *
 * What takes over the clicks until it is finished, or Esc is pressed.
 * @typedef {object} Tool
 * @property {string} name
 * @property {() => string} hint
 * @property {(hit: Hit) => void} [click]
 * @property {() => void} [finish]
 * @property {() => [string, () => void][]} [choices]
 * @property {{section: number, x: number, y: number, kind: string, pre: Ref | null, post: Ref[]}} [mark]
 * @property {Shift} [shift]
 */
export {};
