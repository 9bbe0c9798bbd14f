package config

import (
	"reflect"
	"slices"
	"strings"
	"testing"
)

func TestOtherProgramsCanNameEveryType(t *testing.T) {
	var aliased []reflect.Type
	for _, value := range []any{Intent{}, Group{}, Member{}, Association{}, LSP{}, Pair{}, Drain{}, Resources{}, Link{}} {
		aliased = append(aliased, reflect.TypeOf(value))
	}
	var visit func(typ reflect.Type, path string)
	visit = func(typ reflect.Type, path string) {
		if strings.Contains(typ.PkgPath(), "/internal/") && !slices.Contains(aliased, typ) {
			t.Errorf("%s is of the internal type %v, which has no alias", path, typ)
		}
		switch kind := typ.Kind(); kind {
		case reflect.Pointer, reflect.Slice, reflect.Map:
			visit(typ.Elem(), path)
		case reflect.Struct:
			for field := range typ.Fields() {
				if field.IsExported() {
					visit(field.Type, path+"."+field.Name)
				}
			}
		default:
		}
	}
	visit(reflect.TypeFor[Config](), "Config")
}
