package formula

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/file"
	"github.com/expr-lang/expr/parser"
)

// Limits on a formula, far above any correlation's needs.
const (
	maxLength = 4000 // bytes
	maxDepth  = 200  // operations within each other
)

// A Formula is compiled arithmetic. It is immutable, and safe to use from several goroutines.
type Formula struct {
	text  string
	names []string
	tape  []operation // each operand comes before its use, and the last operation is the result
}

type opcode uint8

const (
	opNumber opcode = iota
	opName
	opAdd
	opSubtract
	opMultiply
	opDivide
	opPower
	opNegate
	opCall
)

var binaryOpcodes = map[string]opcode{"+": opAdd, "-": opSubtract, "*": opMultiply, "/": opDivide, "^": opPower, "**": opPower}

type operation struct {
	code     opcode
	a, b     int // places on the tape; for opName, a is the place among the names
	number   float64
	function *function
}

var (
	typography = strings.NewReplacer("−", "-", "×", "*", "·", "*", "÷", "/", "²", "^2", "³", "^3", "π", "pi")
	// The parser knows a whole language. These would pass in it as comments or as numbers in another base.
	foreign = regexp.MustCompile(`//|/\*|\b0[xXbBoO]\w|\b\d+_`)
)

// Parse compiles a formula.
func Parse(text string) (*Formula, error) {
	text = strings.TrimSpace(text)
	if text == "" {
		return nil, errors.New("the formula is empty")
	}
	if len(text) > maxLength {
		return nil, fmt.Errorf("the formula is %d bytes long; the limit is %d", len(text), maxLength)
	}
	plain := typography.Replace(text)
	if found := foreign.FindString(plain); found != "" {
		return nil, fmt.Errorf("formula %q: %q is not arithmetic", text, found)
	}
	tree, err := parser.Parse(plain)
	var syntax *file.Error
	if errors.As(err, &syntax) {
		return nil, fmt.Errorf("formula %q, at character %d: %s (write * for every product, and close every bracket)",
			text, syntax.Column+1, syntax.Message)
	}
	f := &Formula{text: text}
	if err == nil {
		_, err = f.compile(tree.Node, 0)
	}
	if err != nil {
		return nil, fmt.Errorf("formula %q: %w", text, err)
	}
	return f, nil
}

// String returns the formula as it was typed.
func (f *Formula) String() string { return f.text }

// Names returns the names in the formula, in order of first appearance. Values are given in this order.
func (f *Formula) Names() []string { return slices.Clone(f.names) }

// compile appends the node's operations to the tape, and returns the place of its result.
func (f *Formula) compile(node ast.Node, depth int) (int, error) {
	if depth > maxDepth {
		return 0, fmt.Errorf("it is nested more than %d deep", maxDepth)
	}
	var op operation
	var err error
	switch n := node.(type) {
	case *ast.IntegerNode:
		op.number = float64(n.Value)
	case *ast.FloatNode:
		op.number = n.Value
	case *ast.IdentifierNode:
		op = f.name(n.Value)
	case *ast.UnaryNode:
		if n.Operator == "+" {
			return f.compile(n.Node, depth+1)
		}
		if n.Operator != "-" {
			return 0, notArithmetic(n.Operator)
		}
		op.code = opNegate
		op.a, err = f.compile(n.Node, depth+1)
	case *ast.BinaryNode:
		var known bool
		if op.code, known = binaryOpcodes[n.Operator]; !known {
			return 0, notArithmetic(n.Operator)
		}
		if op.a, err = f.compile(n.Left, depth+1); err == nil {
			op.b, err = f.compile(n.Right, depth+1)
		}
	case *ast.CallNode:
		op, err = f.call(n.Callee.String(), n.Arguments, depth)
	case *ast.BuiltinNode:
		op, err = f.call(n.Name, n.Arguments, depth)
	default:
		return 0, notArithmetic(node.String())
	}
	f.tape = append(f.tape, op)
	return len(f.tape) - 1, err
}

func notArithmetic(what string) error {
	return fmt.Errorf("%q is not arithmetic: use + - * / ^ and round brackets", what)
}

func (f *Formula) name(name string) operation {
	if name == "pi" {
		return operation{number: math.Pi}
	}
	if !slices.Contains(f.names, name) {
		f.names = append(f.names, name)
	}
	return operation{code: opName, a: slices.Index(f.names, name)}
}

func (f *Formula) call(name string, arguments []ast.Node, depth int) (operation, error) {
	op := operation{code: opCall, function: findFunction(name)}
	if op.function == nil {
		return op, fmt.Errorf("%s is not a function; there are %s (for a product, write *)", name, functionNames())
	}
	if len(arguments) != 1 {
		return op, fmt.Errorf("%s takes one argument, not %d", name, len(arguments))
	}
	var err error
	op.a, err = f.compile(arguments[0], depth+1)
	return op, err
}
