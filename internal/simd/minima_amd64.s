//go:build !purego

#include "textflag.h"

// It passes down four columns at a time. The last four overlap those before, unless the width is a multiple of four.
//
//	DI  least       CX  the width, in bytes    R8  the first column in hand    Y0  their minima
//	SI  the matrix  DX  its end                AX  those columns in a row      R9  the last value of R8

// func minimaAVX2(least, matrix []int64)
TEXT ·minimaAVX2(SB), NOSPLIT, $0-48
	MOVQ least_base+0(FP), DI
	MOVQ least_len+8(FP), CX
	SHLQ $3, CX
	MOVQ matrix_base+24(FP), SI
	MOVQ matrix_len+32(FP), DX
	LEAQ (SI)(DX*8), DX
	LEAQ -32(CX), R9
	XORQ R8, R8

columns:
	CMPQ    R8, R9
	CMOVQGT R9, R8
	LEAQ    (SI)(R8*1), AX
	VMOVDQU (AX), Y0

row:
	VMOVDQU   (AX), Y1
	VPCMPGTQ  Y1, Y0, Y2
	VPBLENDVB Y2, Y1, Y0, Y0
	ADDQ      CX, AX
	CMPQ      AX, DX
	JCS       row
	VMOVDQU   Y0, (DI)(R8*1)
	ADDQ      $32, R8
	CMPQ      R8, CX
	JLT       columns
	VZEROUPPER
	RET
