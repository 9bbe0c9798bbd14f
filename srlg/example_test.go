package srlg_test

import (
	"fmt"
	"log"

	"github.com/pced/pced/srlg"
)

func Example() {
	catalogue, err := srlg.ParseCatalogue([]byte(`Risk;Kind;A;B
Elbe crossing;river crossing;Hamburg;Bremen
Elbe crossing;river crossing;Hamburg;Hannover
`))
	if err != nil {
		log.Fatal(err)
	}
	for _, risk := range catalogue.Entries {
		fmt.Println(risk.Name, risk.Links)
	}
	// Output: Elbe crossing [Hamburg - Bremen Hamburg - Hannover]
}
