// Package suggest finds the name that a user probably meant to type.
package suggest

import (
	"strconv"
	"strings"

	"github.com/agext/levenshtein"
)

// Longer text is no misspelt name, and comparing it would be slow.
const longestName = 100

// DidYouMean returns ` Did you mean "NAME"?` for the candidate closest to
// given, or "" when none is close. The order of the candidates does not matter.
func DidYouMean(given string, candidates []string) string {
	if given == "" || len(given) > longestName {
		return ""
	}
	given = strings.ToLower(given)
	best, bestScore := "", 0
	for _, candidate := range candidates {
		score := closeness(given, strings.ToLower(candidate))
		if score > bestScore || score == bestScore && score > 0 && candidate < best {
			best, bestScore = candidate, score
		}
	}
	if best == "" {
		return ""
	}
	return " Did you mean " + quote(best) + "?"
}

// quote writes an address with a key as a shell takes it, so that it can be copied.
func quote(name string) string {
	if strings.Contains(name, `["`) && !strings.Contains(name, "'") && strconv.CanBackquote(name) {
		return "'" + name + "'"
	}
	return strconv.Quote(name)
}

// closeness is 0 for unrelated names. A slip of the keys outranks a shared word.
func closeness(given, candidate string) int {
	distance := levenshtein.Distance(given, candidate, nil)
	if distance <= min(3, (len(given)+2)/3) {
		return 2*longestName - distance
	}
	shorter, longer := given, candidate
	if len(shorter) > len(longer) {
		shorter, longer = longer, shorter
	}
	if len(shorter) >= 4 && (strings.HasPrefix(longer, shorter) || strings.HasSuffix(longer, shorter)) {
		return max(1, longestName-distance)
	}
	return 0
}

// Or lists choices as prose: `"a", "b" or "c"`.
func Or(choices []string) string {
	quoted := make([]string, len(choices))
	for i, choice := range choices {
		quoted[i] = quote(choice)
	}
	if len(quoted) < 2 {
		return strings.Join(quoted, "")
	}
	return strings.Join(quoted[:len(quoted)-1], ", ") + " or " + quoted[len(quoted)-1]
}
