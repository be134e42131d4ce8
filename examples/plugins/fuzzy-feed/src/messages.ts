// The parts of plugin.proto's messages that a controller of this kind needs.

export interface Block {
  address: string;
  /** JSON. */
  arguments: string;
}

export interface Port {
  name: string;
  unit: string;
  min?: number;
  max?: number;
}

export interface Program {
  period: number;
  inputs: Port[];
  outputs: Port[];
  stepped: boolean;
}

export interface Design {
  address?: string;
  summary: string;
  program: Program;
  /** JSON. */
  settings: string;
}

export interface DesignRequest {
  block: Block;
  process: Block;
  model: {
    plant: { inputs: Port[]; outputs: Port[] };
    stations: { period: number; operating: Record<string, number | undefined> }[];
  };
  designs: Design[];
}

export interface Reply {
  diagnostics?: { severity: "error" | "warning"; summary: string; detail: string; path: string }[];
  design?: Design;
}

export interface Sample {
  start?: { block: Block; design: Design } | null;
  values: number[];
}

export interface Report {
  values?: number[];
  fault?: string;
}
