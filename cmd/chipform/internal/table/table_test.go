package table

import (
	"io"
	"strings"
	"testing"

	"github.com/chipform/chipform/schemas"
)

func TestANameStaysTextInCSV(t *testing.T) {
	var written strings.Builder
	err := CSV(&written, Source{Columns: []schemas.Column{{Name: "=1+1", Unit: "s"}, {Name: `a,"b`, Unit: "N"}}, Next: func([]float64) error { return io.EOF }})
	if want := `'=1+1 [s],"a,""b [N]"` + "\n"; written.String() != want || err != nil {
		t.Errorf("got %q, %v", written.String(), err)
	}
}
