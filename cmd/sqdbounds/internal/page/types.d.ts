// The JSON of answer.go and chart.go, for the type check of the scripts.

interface View {
  problems?: { field: string; text: string }[];
  working?: string;
  headline?: string;
  sentence?: string;
  basis?: string;
  alert?: string;
  pool?: string;
  figures?: string[][];
  notes?: string[];
  command?: string;
  chart?: Chart;
  traffic?: Traffic;
  csv?: string;
  svg?: string;
}

interface Chart {
  xLabel: string;
  yLabel: string;
  byServers: boolean;
  labels: string[];
  points: Point[];
  answer: number;
  target: number;
  top: number;
}

interface Point {
  x: number;
  lower: number | null;
  upper: number | null;
  simulated: number | null;
  halfWidth: number | null;
  asymptotic: number | null;
  texts: string[];
}

interface Traffic {
  xLabel: string;
  yLabel: string;
  times: number[];
  rates: number[];
}
