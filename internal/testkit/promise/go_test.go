package promise

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"io/fs"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const root = "../../.."

func TestGoAPIIsAsRecorded(t *testing.T) {
	var lines []string
	require.NoError(t, fs.WalkDir(os.DirFS(root), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && slices.Contains([]string{".git", "internal", "testdata", "vendor"}, entry.Name()):
			return fs.SkipDir
		case path.Ext(name) != ".go" || strings.HasSuffix(name, "_test.go"):
			return nil
		}
		source, err := fs.ReadFile(os.DirFS(root), name)
		for _, line := range exported(t, string(source)) {
			lines = append(lines, path.Join("autoinfl", path.Dir(name))+": "+line)
		}
		return err
	}))
	Check(t, root+"/api/go.txt", lines)
}

// exported returns a line for each name, field and method that a file offers to other packages.
func exported(t *testing.T, source string) (lines []string) {
	file, err := parser.ParseFile(token.NewFileSet(), "", source, parser.SkipObjectResolution)
	require.NoError(t, err)
	if file.Name.Name == "main" {
		return nil
	}
	for _, declaration := range file.Decls {
		switch d := declaration.(type) {
		case *ast.FuncDecl:
			lines = append(lines, function(d)...)
		case *ast.GenDecl:
			lines = append(lines, values(d)...)
			for _, spec := range d.Specs {
				if s, ok := spec.(*ast.TypeSpec); ok && s.Name.IsExported() {
					lines = append(lines, members(s)...)
				}
			}
		}
	}
	return lines
}

func function(d *ast.FuncDecl) []string {
	name := d.Name.Name
	if d.Recv != nil {
		receiver := types.ExprString(d.Recv.List[0].Type)
		if !token.IsExported(strings.TrimPrefix(receiver, "*")) {
			return nil
		}
		name = "(" + receiver + ") " + name
	}
	if !d.Name.IsExported() {
		return nil
	}
	return []string{"func " + name + typeParameters(d.Type.TypeParams) + strings.TrimPrefix(text(d.Type), "func")}
}

// text prints a type without the names of parameters, which may change freely.
func text(e ast.Expr) string {
	ast.Inspect(e, func(node ast.Node) bool {
		if f, ok := node.(*ast.FuncType); ok {
			f.Params, f.Results = unnamed(f.Params), unnamed(f.Results)
		}
		return true
	})
	return types.ExprString(e)
}

func unnamed(fields *ast.FieldList) *ast.FieldList {
	bare := new(ast.FieldList)
	for i := 0; fields != nil && i < len(fields.List); i++ {
		bare.List = append(bare.List, slices.Repeat([]*ast.Field{{Type: fields.List[i].Type}}, max(1, len(fields.List[i].Names)))...)
	}
	return bare
}

func typeParameters(fields *ast.FieldList) string {
	if fields == nil {
		return ""
	}
	list := types.ExprString(&ast.FuncType{Params: fields})
	return "[" + list[len("func("):len(list)-1] + "]"
}

// values gives constants with their values, so that a reordered enumeration is noticed.
func values(d *ast.GenDecl) (lines []string) {
	var defining *ast.ValueSpec
	for position, spec := range d.Specs {
		s, ok := spec.(*ast.ValueSpec)
		if !ok {
			return nil
		}
		if s.Type != nil || s.Values != nil {
			defining = s
		}
		for i, name := range s.Names {
			line := d.Tok.String() + " " + name.Name
			if defining.Type != nil {
				line += " " + text(defining.Type)
			}
			if i < len(defining.Values) {
				line += " = " + strings.ReplaceAll(text(defining.Values[i]), "iota", strconv.Itoa(position))
			}
			if name.IsExported() {
				lines = append(lines, line)
			}
		}
	}
	return lines
}

func members(s *ast.TypeSpec) []string {
	head := "type " + s.Name.Name + typeParameters(s.TypeParams)
	if s.Assign.IsValid() {
		head += " ="
	}
	var fields []*ast.Field
	switch body := s.Type.(type) {
	case *ast.StructType:
		head, fields = head+" struct", body.Fields.List
	case *ast.InterfaceType:
		head, fields = head+" interface", body.Methods.List
	default:
		head += " " + text(body)
	}
	lines := []string{head}
	for _, field := range fields {
		if field.Names == nil {
			lines = append(lines, head+", embedded "+text(field.Type))
		}
		for _, name := range field.Names {
			if name.IsExported() {
				lines = append(lines, head+", "+name.Name+" "+text(field.Type))
			} else if strings.HasSuffix(head, "interface") {
				lines = append(lines, head+", sealed")
			}
		}
	}
	return lines
}

func TestExportedNamesAreListed(t *testing.T) {
	assert.Equal(t, []string{
		"const A Kind = 0", "const C Kind = 2", "type T struct", "type T struct, X []int", "type I interface", "type I interface, sealed",
		"func (*T) M(int, int, ...func(string)) error", "func F[E any](E)",
	}, exported(t, `package p
		const (A Kind = iota; b; C)
		type T struct{ X, y []int }
		type I interface{ m() }
		func (t *T) M(a, b int, c ...func(s string)) (err error)
		func (h hidden) M()
		func F[E any](e E)
		func f()`))
}
