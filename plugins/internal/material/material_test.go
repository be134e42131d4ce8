package material

import "testing"

func TestEveryNameFindsItsOwnGrade(t *testing.T) {
	for _, grade := range Grades {
		for _, alias := range grade.Aliases() {
			if found, _ := Find(alias); found.Name != grade.Name {
				t.Errorf("%s, a name of %s, finds %q", alias, grade.Name, found.Name)
			}
		}
	}
}

func TestNamesAsPeopleWriteThem(t *testing.T) {
	for written, want := range map[string]string{
		"c 45": "C45", "AISI 1045": "C45", "Сталь 45": "C45", "С45": "C45", "40X": "41Cr4", "40Kh": "41Cr4", "ShKh15": "100Cr6",
		"EN AW-6082": "AW-6082", "EN-GJL-250": "GJL-250", "Ti-6Al-4V": "Ti6Al4V", "1,4301": "X5CrNi18-10", "steel": "", "C46": "",
	} {
		if found, _ := Find(written); found.Name != want {
			t.Errorf("%q finds %q, want %q", written, found.Name, want)
		}
	}
}
