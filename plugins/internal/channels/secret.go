package channels

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/chipform/chipform/schemas/textfile"
)

// Secret says where one is kept. Only the driver reads it, when it opens the device, so no plan or record can hold it.
type Secret struct {
	Variable *string `json:"env" doc:"The environment variable that holds it."`
	// It is no sdk.File, since a saved plan would hold the hash of one.
	Path *string `json:"file" doc:"The file that holds it. Keep that out of version control."`
}

// Keeps checks a secret's block, which may be nil.
func (s *Sheet) Keeps(secret *Secret, path string) {
	if secret != nil && (secret.Variable == nil) == (secret.Path == nil) {
		s.Refuse(path, "Secret needs one source", "Give either env or file. The secret itself never stands in a spec.")
	}
}

// Reveal reads it. Its errors do not repeat the name, in case that is the secret by mistake.
func (s *Secret) Reveal(what string) (secret string, err error) {
	if s.Variable != nil {
		if secret = os.Getenv(*s.Variable); secret == "" {
			return "", fmt.Errorf("the environment variable for the %s is not set. Set the one that env names", what)
		}
		return secret, nil
	}
	data, err := os.ReadFile(*s.Path)
	if err != nil {
		return "", fmt.Errorf("the file for the %s cannot be read: %w. Check its path, from the spec's folder", what, errors.Unwrap(err))
	}
	if secret, _, err = textfile.Decode(data); err != nil || strings.TrimSpace(secret) == "" {
		return "", fmt.Errorf("the file for the %s holds no text. Write the secret in it, alone", what)
	}
	return strings.TrimRight(secret, "\r\n"), nil
}
