// Package material is the library of workpiece materials. Its values are
// starting points, not measurements of anyone's stock.
package material

import (
	"slices"
	"strings"
)

// Grade is one material.
type Grade struct {
	// Name and Number are the EN ones. American is that of AISI, ASTM or AA.
	Name, Number, American, GOST string
	Others                       []string
	Condition                    string
	Modulus                      float64 // MPa
	Density                      float64 // kg/m³
	Strength                     float64 // MPa
	Kienzle                      *Kienzle
}

// Kienzle holds the constants of Kienzle's force law, and where they are from.
type Kienzle struct {
	KC, MC float64 // MPa, ratio
	Source string
}

// Find returns the grade that goes by the name. Letter case, spaces, hyphens
// and a leading "EN", "AISI", "GOST" or "steel" do not matter, and a GOST name
// may be written in either alphabet.
func Find(name string) (Grade, bool) {
	wanted := key(name)
	for _, grade := range Grades {
		for _, alias := range grade.Aliases() {
			if slices.Contains(spellings(alias), wanted) {
				return grade, true
			}
		}
	}
	return Grade{}, false
}

// Aliases lists every name of the grade.
func (g Grade) Aliases() []string {
	return append([]string{g.Name, g.Number, g.American, g.GOST}, g.Others...)
}

var (
	separators = strings.NewReplacer("-", "", "–", "", "_", "", ",", ".")
	prefixes   = []string{"EN", "DIN", "AISI", "SAE", "ASTM", "AA", "GOST", "ГОСТ", "STEEL", "СТАЛЬ", "STAL"}
	// How GOST names are written in Latin letters: by sound, and by look.
	bySound = strings.NewReplacer("А", "A", "В", "V", "Г", "G", "Д", "D", "К", "K", "Л", "L", "М", "M", "Н", "N",
		"П", "P", "С", "S", "Т", "T", "Ф", "F", "Х", "KH", "Ч", "CH", "Ш", "SH")
	byLook = strings.NewReplacer("А", "A", "В", "B", "К", "K", "М", "M", "Н", "H", "С", "C", "Т", "T", "Х", "X")
)

func key(name string) string {
	name = separators.Replace(strings.ToUpper(strings.Join(strings.Fields(name), "")))
	for _, prefix := range prefixes {
		name = strings.TrimPrefix(name, prefix)
	}
	// A Cyrillic keyboard types С45 for C45, and a Latin one 40X for 40Х.
	return byLook.Replace(name)
}

func spellings(alias string) []string {
	spoken := bySound.Replace(strings.ToUpper(alias))
	return []string{key(alias), key(spoken), key(strings.ReplaceAll(spoken, "KH", "H")), key(strings.ReplaceAll(spoken, "KH", "CH"))}
}
