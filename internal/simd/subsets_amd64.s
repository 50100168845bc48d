//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// There is at least one item.
//
//	SI  the item in hand      R8  the first item      R9  the end of the items
//	DI  its row of forward    DX  the stride          R10 backward
//	CX  the width             BX  the offset in a row AX  a row shifted by the item's size
//	Y14 its chance In         Y15 its chance Out

#define ITEM \
	VBROADCASTSD Item_In(SI), Y14;  \
	VBROADCASTSD Item_Out(SI), Y15; \
	MOVQ         Item_Size(SI), AX; \
	XORQ         BX, BX

// func subsetsAVX2(items []Item, forward, backward []float64, width int)
TEXT ·subsetsAVX2(SB), NOSPLIT, $0-80
	MOVQ   items_base+0(FP), R8
	MOVQ   items_len+8(FP), R9
	IMUL3Q $Item__size, R9, R9
	ADDQ   R8, R9
	MOVQ   forward_base+24(FP), DI
	MOVQ   backward_base+48(FP), R10
	MOVQ   backward_len+56(FP), DX
	MOVQ   width+72(FP), CX
	SHLQ   $3, DX
	SHLQ   $3, CX
	ADDQ   DX, DI
	SUBQ   CX, DI
	MOVQ   R8, SI

forwardItem:
	ITEM
	NEGQ AX
	LEAQ (DI)(AX*8), AX
	LEAQ (DI)(DX*1), R11

forwardBlock:
	VMULPD  (DI)(BX*1), Y15, Y0
	VMULPD  (AX)(BX*1), Y14, Y1
	VADDPD  Y1, Y0, Y0
	VMOVUPD Y0, (R11)(BX*1)
	ADDQ    $32, BX
	CMPQ    BX, CX
	JLT     forwardBlock
	MOVQ    R11, DI
	ADDQ    $Item__size, SI
	CMPQ    SI, R9
	JLT     forwardItem

backwardItem:
	SUBQ   $Item__size, SI
	SUBQ   DX, DI
	ITEM
	LEAQ   (R10)(AX*8), AX
	VXORPD Y4, Y4, Y4
	VXORPD Y5, Y5, Y5

backwardBlock:
	VMOVUPD (R10)(BX*1), Y0
	VMOVUPD (AX)(BX*1), Y1
	VMULPD  (DI)(BX*1), Y1, Y2
	VMULPD  (DI)(BX*1), Y0, Y3
	VADDPD  Y2, Y4, Y4
	VADDPD  Y3, Y5, Y5
	VMULPD  Y0, Y15, Y0
	VMULPD  Y1, Y14, Y1
	VADDPD  Y1, Y0, Y0
	VMOVUPD Y0, (R10)(BX*1)
	ADDQ    $32, BX
	CMPQ    BX, CX
	JLT     backwardBlock

	// With and Without lie side by side.
	VHADDPD      Y5, Y4, Y4
	VEXTRACTF128 $1, Y4, X5
	VADDPD       X5, X4, X4
	VMOVUPD      X4, Item_With(SI)
	CMPQ         SI, R8
	JGT          backwardItem
	VZEROUPPER
	RET
