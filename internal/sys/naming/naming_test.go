package naming

import "testing"

func TestFormulasAreKnownByTheirLastExtensions(t *testing.T) {
	for path, want := range map[string]bool{
		"f.cnf": true, "F.CNF.XZ": true, "a.b/f.dimacs.zst": true,
		"f.cnf.drat": false, "f.cnf.xz.gz": false, "f.cnf/proof": false, "f.xz": false, "cnf": false,
	} {
		if got := IsFormula(path); got != want {
			t.Errorf("%s: got %v", path, got)
		}
	}
}

func TestOnlyHarmfulTextIsQuoted(t *testing.T) {
	for text, want := range map[string]string{"größe 1.cnf": "größe 1.cnf", "a\nb": `"a\nb"`, "\x1b[2J": `"\x1b[2J"`} {
		if got := Printable(text); got != want {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
}
