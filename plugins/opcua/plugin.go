// Package opcua is the driver for a PLC or a control with an OPC UA server.
package opcua

import (
	"net/url"

	"github.com/gopcua/opcua/ua"

	"github.com/chipform/chipform/plugins/internal/channels"
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
)

// Plugin returns the opcua plugin.
func Plugin() sdk.Plugin {
	return sdk.Plugin{Name: "opcua", Version: "0.1.0", Types: []sdk.Type{sdk.Device[device](sdk.Info{
		Name:        "opcua",
		Description: "An OPC UA server. Its readings are subscribed to, and one with a status that is not good stops the run.",
		Example: `device "opcua" "plc" {
  endpoint = "opc.tcp://127.0.0.1:4840"
  rate     = 20
  user     = "chipform"

  password {
    env = "PLC_PASSWORD"
  }

  certificates {
    own    = "chipform.pem"
    key    = "chipform.key"
    server = "plc.pem"
  }

  channel {
    name = "load"
    node = "ns=2;s=Spindle.Power"
    unit = "kW"
    min  = 0
    max  = 15
  }
}`,
	})}}
}

type device struct {
	Endpoint     string           `json:"endpoint" doc:"As in \"opc.tcp://plc:4840\"."`
	Security     string           `json:"security" choices:"encrypt,sign,none" default:"encrypt" doc:"encrypt signs too."`
	Policy       string           `json:"policy" choices:"Basic256Sha256,Aes128_Sha256_RsaOaep,Aes256_Sha256_RsaPss" default:"Basic256Sha256" doc:"The security policy."`
	Certificates *certificates    `json:"certificates" doc:"The paths of PEM or DER files, unless security is none. They are read when the device is opened."`
	User         *string          `json:"user" doc:"Left out, the session is anonymous."`
	Password     *channels.Secret `json:"password" doc:"The user's."`
	channels.Timing
	Readings  []reading  `json:"channel" doc:"A variable to subscribe to."`
	Commands  []command  `json:"output" doc:"A variable to write."`
	Heartbeat *heartbeat `json:"heartbeat" doc:"How the server finds that Chipform has died. One with outputs needs it."`
}

type certificates struct {
	Own    string `json:"own" doc:"Chipform's certificate, which the server must trust."`
	Key    string `json:"key" doc:"Its private RSA key. Keep that out of version control."`
	Server string `json:"server" doc:"The server's certificate. Any other is refused."`
}

type located struct {
	Node string `json:"node" doc:"Its node id, as in \"ns=2;s=Spindle.Power\"."`
}

type reading struct {
	channels.Reading
	located
}

type command struct {
	channels.Command
	located
}

type heartbeat struct {
	Node    string  `json:"node" doc:"A number that counts up with each write, or a Boolean that changes."`
	Timeout float64 `json:"timeout" unit:"s" range:"(0,60]" doc:"After how long the server, as you have set it up, makes its outputs safe."`
}

func (d device) Describe(*sdk.Call) (schemas.Hardware, error) {
	s := d.Sheet()
	switch parsed, err := url.Parse(d.Endpoint); {
	case err != nil || parsed.Scheme != "opc.tcp" || parsed.Hostname() == "" || parsed.User != nil:
		s.Refuse("endpoint", "Invalid endpoint", `Write it as "opc.tcp://HOST:PORT", with no user or password in it.`)
	case d.Security != "none" && d.Certificates == nil:
		s.Refuse("security", "No certificates", `A secure session needs a certificates block. Add one, or set security = "none".`)
	case (d.User == nil) != (d.Password == nil):
		s.Refuse("user", "User without password", "Give both user and a password block, or neither.")
	case d.User != nil && d.Security == "none":
		s.Refuse("security", "Password in the open", `With no security, anyone on the network could read the password. Use "encrypt".`)
	}
	s.Keeps(d.Password, "password")
	check := func(path, node string) {
		if id, err := ua.ParseNodeID(node); err != nil || id.String() == "i=0" {
			s.Refuse(path+".node", "Invalid node id", `%.80q is none. Write it as "ns=2;s=Name" or "ns=2;i=1001".`, node)
		}
	}
	for i, r := range d.Readings {
		check(s.Read(i, r.Reading), r.Node)
	}
	for i, c := range d.Commands {
		check(s.Write(i, c.Command), c.Node)
	}
	if d.Heartbeat != nil {
		check("heartbeat", d.Heartbeat.Node)
		s.Guard(d.Heartbeat.Timeout, "heartbeat.timeout")
	}
	return s.Hardware, s.Err
}
