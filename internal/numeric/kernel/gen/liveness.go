package main

import "github.com/mmcloughlin/avo/ir"

// dropFalseInputs corrects two instructions whose destination avo takes for an
// input. That would keep the register live from the function's start.
func dropFalseInputs(i *ir.Instruction) error {
	switch {
	case i.Opcode == "VXORPD" && i.Operands[0] == i.Operands[1]:
		i.Inputs, i.CancellingInputs = nil, false
	case i.Opcode == "VBLENDMPD":
		i.Inputs = i.Operands[:len(i.Operands)-1]
	}
	return nil
}
