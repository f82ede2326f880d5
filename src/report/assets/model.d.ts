// The JSON report, as src/report/model.rs writes it. Rules, obligations and steps count from 1.

export type Status = "proved" | "assumed" | "open";

export interface Report {
  verdict: "YES" | "NO" | "MAYBE";
  strategy: string;
  ground: boolean;
  terms: "all" | "ground" | "data";
  module?: string;
  witness?: string;
  sections?: Section[];
  marks?: Mark[];
  seconds?: number;
  stats?: { smt_queries: number; cache_hits: number };
  route?: string;
  file: string | null;
  headline: string;
  assumptions: string[];
  summary: string[];
  rules: { lhs: string; rhs: string; conditions?: string[]; weak?: boolean }[];
  problem_rules: number;
  evaluation: Row[];
  axioms: Row[];
  obligations: Obligation[];
  steps: Step[];
  loop: Loop | null;
  notation: Row[];
  variable_prefix: string;
}

export interface Mark {
  file: string;
  line: number;
  verdict: Report["verdict"];
  message: string;
}

export interface Section {
  title: string;
  text: string;
  lines: string[];
}

export interface Obligation {
  lhs: string;
  rhs: string;
  conditions?: string[];
  weak?: boolean;
  fate: "removed" | "acyclic" | "refined" | "empty" | "assumed" | "open";
  step: number;
  call?: string;
  reference?: string;
}

export interface Step {
  technique: string;
  title: string;
  parent: number | null;
  goal: string;
  explanation: string;
  status: Status;
  witness: Row[];
  trees: Tree[];
  obligations: number[];
  usable_rules: number[];
  removed_rules: number[];
  removed_obligations: number[];
  new_rules: number[];
  new_obligations: number[];
  result: string;
  subgoals: number[];
  graph?: Graph;
}

export interface Row {
  name: string;
  value: string;
  equation: boolean;
  matrices?: { plus: string; summands: { rows: string[][]; variable: string }[] };
}

export interface Graph {
  obligations: number[];
  cycles: number[][];
  edges: [number, number][] | null;
}

export interface Tree {
  symbol: string;
  status: Status;
  nodes: TreeNode[];
}

export interface TreeNode {
  children: number[];
  branch: { rule: number | null; position: string; condition?: number; substitution: string[] } | null;
  term: string;
  reference: string;
  list: string | null;
  formula: string[];
  solution: string | null;
  move: "Abstract" | "Narrow" | "Stop";
  refuted: boolean;
  why: string;
  details: string[];
  constraints: { text: string; obligations: number[] }[];
  lemmas: number[];
  status: Status;
}

export interface Marked {
  before: string;
  at: string;
  after: string;
}

export interface LoopStep {
  term: Marked;
  rule: number;
  position: string;
  conditions?: Row[];
  descent?: number;
}

export interface Loop {
  start: string;
  context: string;
  substitution: string[];
  grounding: string[];
  explanation: string;
  rounds: { steps: LoopStep[]; end: Marked }[];
  command: string | null;
}

/** What the parts of one proof view share. */
export interface View {
  report: Report;
  /** Opens a step and scrolls to it. */
  reveal(step: number): void;
  /** In the workbench: proves again under one more assumption. */
  assume?(kind: "assume_terminates" | "assume_empty", term: string): void;
}
