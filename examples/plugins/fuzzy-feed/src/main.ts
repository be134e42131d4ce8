// The handshake and the calls, as docs/protocol.md gives them.
import { join } from "node:path";
import * as grpc from "@grpc/grpc-js";
import { fromJSON } from "@grpc/proto-loader";
import { parse } from "protobufjs";

import proto from "../../../../schemas/protocol/plugin.proto";
import * as controller from "./controller";
import type { Block, DesignRequest, Reply, Report, Sample } from "./messages";

interface Event {
  reply: Reply;
}

// The calls that are left out answer UNIMPLEMENTED.
const calls = {
  Describe(_: unknown, answer: grpc.sendUnaryData<object>): void {
    answer(null, { name: "fuzzy-feed", version: "0.1.0", types: [controller.schema] });
  },

  Evaluate(call: grpc.ServerWritableStream<{ block: Block }, Event>): void {
    call.write({ reply: controller.evaluate(call.request.block) });
    call.end();
  },

  Design(call: grpc.ServerDuplexStream<{ design: DesignRequest }, Event>): void {
    call.once("data", (input: { design: DesignRequest }) => {
      call.write({ reply: controller.design(input.design) });
      call.end();
    });
  },

  Compute(call: grpc.ServerDuplexStream<Sample, Report>): void {
    let step: (inputs: number[]) => number[];
    call.on("end", () => call.end());
    call.on("data", ({ start, values }: Sample) => {
      if (start) {
        step = controller.start(start.block, start.design);
      }
      call.write({ values: start ? [] : step(values) });
    });
  },
};

if (process.env.CHIPFORM_PLUGIN !== "metal-does-not-come-back") {
  console.error('This is a plugin that Chipform starts. Try "chipform plugin test" on it.');
  process.exit(1);
}

// The engine decides what Ctrl-C stops, and holds standard input open for as long as it lives.
process.on("SIGINT", () => undefined);
process.stdin.on("end", () => process.exit(0)).resume();

const definition = fromJSON(parse(proto, { keepCase: true }).root.toJSON(), { arrays: true, objects: true, longs: String });
const server = new grpc.Server({ "grpc.max_receive_message_length": -1 });
server.addService(definition["chipform.plugin.v1.Plugin"] as grpc.ServiceDefinition, calls as unknown as grpc.UntypedServiceImplementation);

const dir = process.platform === "win32" ? undefined : process.env.PLUGIN_UNIX_SOCKET_DIR;
const socket = dir && join(dir, "plugin");
server.bindAsync(socket ? `unix:${socket}` : "127.0.0.1:0", grpc.ServerCredentials.createInsecure(), (error, port) => {
  if (error) {
    throw error;
  }
  console.log(socket ? `1|1|unix|${socket}|grpc` : `1|1|tcp|127.0.0.1:${port}|grpc`);
});
