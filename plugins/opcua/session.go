package opcua

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rsa"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/gopcua/opcua"
	"github.com/gopcua/opcua/ua"
)

// patience is how long each step of opening a session may take.
const patience = 10 * time.Second

// derOf takes PEM or DER.
func derOf(path, what string) ([]byte, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("%s cannot be read: %w. Check its path, from the spec's folder", what, errors.Unwrap(err))
	}
	if block, _ := pem.Decode(data); block != nil {
		return block.Bytes, nil
	}
	return data, nil
}

// options checks the server's certificate, which the library would take on trust.
func (c certificates) options(endpoint *ua.EndpointDescription) ([]opcua.Option, error) {
	own, ownErr := derOf(c.Own, "the own certificate")
	key, keyErr := derOf(c.Key, "the key")
	server, serverErr := derOf(c.Server, "the server's certificate")
	if err := cmp.Or(ownErr, keyErr, serverErr); err != nil {
		return nil, err
	}
	// A server may send the certificates of its issuers after its own.
	pinned, _ := x509.ParseCertificates(server)
	if len(pinned) == 0 || !bytes.HasPrefix(endpoint.ServerCertificate, pinned[0].Raw) {
		return nil, errors.New("the server shows another certificate than the one in certificates.server. If it has a new one, copy that from it")
	}
	private, _ := x509.ParsePKCS1PrivateKey(key)
	if parsed, err := x509.ParsePKCS8PrivateKey(key); err == nil {
		private, _ = parsed.(*rsa.PrivateKey)
	}
	if certificate, err := x509.ParseCertificate(own); err != nil || private == nil || !private.PublicKey.Equal(certificate.PublicKey) {
		return nil, errors.New("the key is not an unencrypted RSA key of the own certificate. Make the two anew")
	}
	return []opcua.Option{opcua.Certificate(own), opcua.PrivateKey(private)}, nil
}

func (d device) chooseEndpoint(ctx context.Context) (*ua.EndpointDescription, error) {
	endpoints, err := opcua.GetEndpoints(ctx, d.Endpoint, opcua.DialTimeout(patience))
	if err != nil {
		return nil, fmt.Errorf("the server does not answer: %w. Check the endpoint", err)
	}
	mode := map[string]ua.MessageSecurityMode{"none": ua.MessageSecurityModeNone, "sign": ua.MessageSecurityModeSign, "encrypt": ua.MessageSecurityModeSignAndEncrypt}[d.Security]
	at := slices.IndexFunc(endpoints, func(e *ua.EndpointDescription) bool {
		return e.SecurityMode == mode && (d.Security == "none" || e.SecurityPolicyURI == ua.SecurityPolicyURIPrefix+d.Policy)
	})
	if at < 0 {
		return nil, fmt.Errorf("the server does not offer the security %q with that policy. Choose one that it does", d.Security)
	}
	return endpoints[at], nil
}

func (d device) logIn(endpoint *ua.EndpointDescription) ([]opcua.Option, error) {
	token, login, password := ua.UserTokenTypeAnonymous, opcua.AuthAnonymous(), ""
	if d.User != nil {
		var err error
		if password, err = d.Password.Reveal("password"); err != nil {
			return nil, err
		}
		token, login = ua.UserTokenTypeUserName, opcua.AuthUsername(*d.User, password)
	}
	switch at := slices.IndexFunc(endpoint.UserIdentityTokens, func(t *ua.UserTokenPolicy) bool { return t.TokenType == token }); {
	case at < 0:
		return nil, errors.New("the server does not take this kind of login. Add or remove user and password")
	case d.User != nil && d.Security == "sign" && endpoint.UserIdentityTokens[at].SecurityPolicyURI == ua.SecurityPolicyURINone:
		return nil, errors.New(`the server wants the password unencrypted. Set security = "encrypt"`)
	}
	return []opcua.Option{login, opcua.SecurityFromEndpoint(endpoint, token)}, nil
}

// connect makes a client that never reconnects, since nothing may restart by itself.
func (d device) connect(ctx context.Context) (*opcua.Client, error) {
	endpoint, err := d.chooseEndpoint(ctx)
	if err != nil {
		return nil, err
	}
	var secure []opcua.Option
	if d.Security != "none" {
		if secure, err = d.Certificates.options(endpoint); err != nil {
			return nil, err
		}
	}
	login, err := d.logIn(endpoint)
	if err != nil {
		return nil, err
	}
	client, err := opcua.NewClient(d.Endpoint, slices.Concat([]opcua.Option{
		opcua.ApplicationName("Chipform"), opcua.AutoReconnect(false), opcua.DialTimeout(patience), opcua.RequestTimeout(patience), opcua.SessionTimeout(time.Minute),
	}, secure, login)...)
	if err == nil {
		err = client.Connect(ctx)
	}
	if err != nil {
		return nil, fmt.Errorf("the server refuses the session: %w. Check the user and the password, and that it trusts the own certificate", err)
	}
	return client, nil
}
