import type { Block, Design, DesignRequest, Reply } from "./messages";
import { feedChange } from "./rules";

export const schema = {
  kind: "controller",
  name: "fuzzy_feed",
  description: "Holds the cutting force by the feed, with fuzzy rules that need no model of the cut.",
  example: 'controller "fuzzy_feed" "load" {\n  setpoint = "800 N"\n  max_feed = 0.4\n}',
  arguments: [
    { name: "sensor", type: "reference", kind: "sensor", types: ["force"], description: "The sensor to read. Left out, it is ideal, and cannot run on a machine." },
    { name: "setpoint", type: "number", unit: "N", above: 0, required: true, description: "The force to hold." },
    { name: "min_feed", type: "number", unit: "mm/rev", above: 0, default: "0.03", description: "The lowest feed." },
    { name: "max_feed", type: "number", unit: "mm/rev", above: 0, required: true, description: "The highest feed." },
    { name: "sample_rate", type: "number", unit: "Hz", min: 1, max: 2000, default: "50", description: "How often it computes." },
  ],
};

interface Arguments {
  sensor: { address: string } | null;
  setpoint: number;
  min_feed: number;
  max_feed: number;
  sample_rate: number;
}

interface Settings {
  revolution: number;
  programmed: number;
}

function refuse(path: string, summary: string, detail: string): Reply {
  return { diagnostics: [{ severity: "error", summary, detail, path }] };
}

export function evaluate(block: Block): Reply {
  const given: Arguments = JSON.parse(block.arguments);
  return given.min_feed < given.max_feed ? {} : refuse("min_feed", "Limits in the wrong order", "min_feed must be below max_feed. Swap them, or check their units.");
}

export function design({ block, process, model }: DesignRequest): Reply {
  const given: Arguments = JSON.parse(block.arguments);
  const station = model.stations[0];
  const programmed = station?.operating.feed_rate;
  if (!station || !programmed || station.operating.cutting_force === undefined) {
    return refuse("", "Controller does not fit", `${process.address} has no feed rate, or no steady cutting force. Use another controller.`);
  }
  // The slowest turn of the spindle, so that the feed stays under its limit all along.
  const revolution = Math.max(...model.stations.map((s) => s.period));
  const settings: Settings = { revolution, programmed };
  const program = {
    stepped: true,
    period: 1 / given.sample_rate,
    inputs: [{ name: given.sensor?.address ?? "cutting_force", unit: "N" }],
    outputs: [{ name: "feed_rate", unit: "mm/min", min: (60 * given.min_feed) / revolution, max: (60 * given.max_feed) / revolution }],
  };
  return { design: { summary: `holds ${given.setpoint} N by nine fuzzy rules`, program, settings: JSON.stringify(settings) } };
}

/** Begins one cut, and returns what computes each of its samples. */
export function start(block: Block, { program, settings }: Design): (inputs: number[]) => number[] {
  const { setpoint }: Arguments = JSON.parse(block.arguments);
  const { revolution, programmed }: Settings = JSON.parse(settings);
  const { min = 0, max = programmed } = program.outputs[0] ?? {};
  const share = Math.min(program.period / revolution, 1);
  let feedRate = programmed;
  let usual: number | undefined;
  return ([force = 0]) => {
    usual ??= force;
    feedRate = Math.min(Math.max(feedRate * (1 + share * feedChange(force / setpoint - 1, (force - usual) / setpoint)), min), max);
    usual += share * (force - usual);
    return [feedRate];
  };
}
