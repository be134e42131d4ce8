package textfile

import (
	"bytes"

	"golang.org/x/text/encoding/charmap"
)

// codePage tells the Windows code pages apart by how their letters are used.
// Cyrillic words are made of high bytes alone, while accented letters stand
// among ASCII ones. The signs µ, ° and · are the same byte in all three.
func codePage(data []byte) *charmap.Charmap {
	at := func(i int) byte {
		if i < 0 || i >= len(data) {
			return ' '
		}
		return data[i]
	}
	var cyrillic, central, western, accented int
	for i, b := range data {
		before, after := at(i-1), at(i+1)
		inLatinWord := isLetter(before) || isLetter(after)
		switch {
		case b == 0xD8 && before < 0x80 && (isDigit(after) || after == ' '): // Ø25
			western++
		case (b == 0xB2 && isLetter(before) || b == 0xB3 && (before == 'm' || before == 'n')) && !isLetter(after) && after < 0x80: // m/s², in³
			western += 10
		case b == 0xD7 && before < 0x80 && after < 0x80: // ×, in both Latin pages
			accented++
		case b >= 0xC0 && !inLatinWord:
			cyrillic++
		case inLatinWord && bytes.IndexByte(centralLetters, b) >= 0:
			central++
		case inLatinWord && bytes.IndexByte(westernLetters, b) >= 0:
			western++
		case b >= 0xC0:
			accented++
		}
	}
	switch {
	case cyrillic > central+western+accented:
		return charmap.Windows1251
	case western > central:
		return charmap.Windows1252
	}
	return charmap.Windows1250
}

var (
	// Letters of page 1250 (ŚŤŹśťźŁĄŻłąľżřě) that are rare signs or letters in 1252.
	centralLetters = []byte{0x8C, 0x8D, 0x8F, 0x9C, 0x9D, 0x9F, 0xA3, 0xA5, 0xAF, 0xB3, 0xB9, 0xBE, 0xBF, 0xF8, 0xEC}
	// Letters of page 1252 (Ààå) that are rare in 1250.
	westernLetters = []byte{0xC0, 0xE0, 0xE5}
)

func isLetter(b byte) bool { return 'a' <= b|0x20 && b|0x20 <= 'z' }
func isDigit(b byte) bool  { return '0' <= b && b <= '9' }
