// A PLC on node-opcua, with its certificates in the folder that is its argument.
// Each line on standard input is an order, and is answered by one line that starts with "=":
// "set NAME VALUE", "spoil NAME" or "get NAME".
const path = require("node:path");
const readline = require("node:readline");
const ua = require("node-opcua");

async function main(folder) {
  const server = new ua.OPCUAServer({
    port: 4840,
    hostname: "127.0.0.1",
    host: "127.0.0.1",
    allowAnonymous: false,
    serverCertificateManager: new ua.OPCUACertificateManager({ rootFolder: path.join(folder, "pki"), automaticallyAcceptUnknownCertificate: true }),
    userCertificateManager: new ua.OPCUACertificateManager({ rootFolder: path.join(folder, "users") }),
    userManager: { isValidUser: (user, password) => user === "chipform" && password === process.env.PLC_PASSWORD },
  });
  await server.initialize();
  const space = server.engine.addressSpace;
  const nodes = {};
  for (const [name, dataType] of Object.entries({ Force: "Double", Z: "Float", Running: "Boolean", Override: "UInt16", Alive: "Boolean", Fixed: "Double" })) {
    const accessLevel = name === "Fixed" ? "CurrentRead" : "CurrentRead | CurrentWrite";
    const node = space.getOwnNamespace().addVariable({
      organizedBy: space.rootFolder.objects, browseName: name, nodeId: `s=${name}`, dataType, accessLevel, userAccessLevel: accessLevel, minimumSamplingInterval: 0,
    });
    const set = (value, status) => node.setValueFromSource({ dataType, value: dataType === "Boolean" ? value > 0 : value }, status);
    set(0);
    nodes[name] = { node, set };
  }
  await server.start();
  for await (const line of readline.createInterface({ input: process.stdin })) {
    const [order, name, value] = line.split(" ");
    if (order === "set") nodes[name].set(Number(value));
    if (order === "spoil") nodes[name].set(0, ua.StatusCodes.BadSensorFailure);
    console.log(`=${Number(nodes[name].node.readValue().value.value)}`);
  }
  process.exit(0);
}

main(process.argv[2]);
