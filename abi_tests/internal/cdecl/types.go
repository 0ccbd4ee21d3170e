package cdecl

import (
	"debug/dwarf"
	"fmt"
	"strings"
)

// Type is a C type with its typedefs and qualifiers removed.
type Type struct {
	// Name tells apart all that C does, as in "u64", "pythread_status" or "*pythread_lock".
	Name string
	// Class is what the calling convention sees: "void", "ptr", or an integer such as "i32".
	Class string
}

// Signature is the type of a function.
type Signature struct {
	Result Type
	Params []Type
}

// String is as in "(*void, i32) void".
func (s Signature) String() string {
	params := make([]string, len(s.Params))
	for i, param := range s.Params {
		params[i] = param.Name
	}
	return "(" + strings.Join(params, ", ") + ") " + s.Result.Name
}

func signatureOf(function *dwarf.FuncType) Signature {
	signature := Signature{Result: typeOf(function.ReturnType)}
	for _, param := range function.ParamType {
		signature.Params = append(signature.Params, typeOf(param))
	}
	return signature
}

func typeOf(t dwarf.Type) Type {
	integer := func(sign string) string { return fmt.Sprint(sign, 8*t.Size()) }
	switch t := t.(type) {
	case nil, *dwarf.VoidType:
		return Type{"void", "void"}
	case *dwarf.TypedefType:
		return typeOf(t.Type)
	case *dwarf.QualType:
		return typeOf(t.Type)
	case *dwarf.PtrType:
		return Type{"*" + typeOf(t.Type).Name, "ptr"}
	case *dwarf.IntType:
		return Type{integer("i"), integer("i")}
	case *dwarf.UintType:
		return Type{integer("u"), integer("u")}
	case *dwarf.CharType, *dwarf.UcharType: // its sign depends on the processor
		return Type{"char", "char"}
	case *dwarf.FloatType:
		return Type{integer("f"), integer("f")}
	case *dwarf.EnumType:
		return Type{t.EnumName, integer("i")}
	case *dwarf.StructType:
		return Type{t.StructName, "struct"}
	case *dwarf.FuncType:
		return Type{"func" + signatureOf(t).String(), "func"}
	default:
		return Type{t.String(), t.String()}
	}
}
