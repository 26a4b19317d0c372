//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// QUARTER computes 256 rows. The operands are at AX, BX and DX, their masks in Y0 and Y1, and the result goes to R8.
#define QUARTER(at) \
	VPXOR   at(DI)(AX*1), Y0, Y2; \
	VPXOR   at(DI)(BX*1), Y1, Y3; \
	VPAND   Y2, Y3, Y2;           \
	VPXOR   at(DI)(DX*1), Y2, Y2; \
	VMOVDQU Y2, at(DI)(R8*1)

// func runInAVX2(registers []register, steps []step)
TEXT ·runInAVX2(SB), NOSPLIT, $0-48
	MOVQ  registers_base+0(FP), DI
	MOVQ  steps_base+24(FP), SI
	MOVQ  steps_len+32(FP), CX
	TESTQ CX, CX
	JZ    done

next:
	MOVL         (step_a+operand_register)(SI), AX
	MOVL         (step_b+operand_register)(SI), BX
	MOVL         step_c(SI), DX
	MOVL         step_result(SI), R8
	VPBROADCASTD (step_a+operand_mask)(SI), Y0
	VPBROADCASTD (step_b+operand_mask)(SI), Y1
	SHLQ         $7, AX
	SHLQ         $7, BX
	SHLQ         $7, DX
	SHLQ         $7, R8
	QUARTER(0)
	QUARTER(32)
	QUARTER(64)
	QUARTER(96)
	ADDQ         $step__size, SI
	DECQ         CX
	JNZ          next
	VZEROUPPER

done:
	RET
