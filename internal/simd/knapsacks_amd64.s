//go:build !purego

#include "textflag.h"

//	DI  best      CX  its length     R8   sizes     BX  the item       R11  its size
//	SI  the item's part of taken     R9   fees      DX  the room left  Y0   what it earns
//	AX  best at the room left        R10  values    R12  the bytes from there to best without the item's size

// func knapsacksAVX2(best [][Lanes]int64, taken []uint8, sizes []int, fees []int64, values [][Lanes]int64)
TEXT ·knapsacksAVX2(SB), NOSPLIT, $0-120
	MOVQ best_base+0(FP), DI
	MOVQ best_len+8(FP), CX
	MOVQ taken_base+24(FP), SI
	ADDQ taken_len+32(FP), SI
	MOVQ sizes_base+48(FP), R8
	MOVQ sizes_len+56(FP), BX
	MOVQ fees_base+72(FP), R9
	MOVQ values_base+96(FP), R10

item:
	DECQ         BX
	JLT          done
	SUBQ         CX, SI
	MOVQ         (R8)(BX*8), R11
	LEAQ         -1(CX), DX
	CMPQ         DX, R11
	JLT          item
	MOVQ         BX, AX
	SHLQ         $5, AX
	VMOVDQU      (R10)(AX*1), Y0
	VPBROADCASTQ (R9)(BX*8), Y1
	VPSUBQ       Y1, Y0, Y0
	IMUL3Q       $-32, R11, R12
	IMUL3Q       $32, DX, AX
	ADDQ         DI, AX

room:
	VPADDQ    (AX)(R12*1), Y0, Y1
	VMOVDQU   (AX), Y2
	VPCMPGTQ  Y2, Y1, Y3
	VPBLENDVB Y3, Y1, Y2, Y2
	VMOVDQU   Y2, (AX)
	VMOVMSKPD Y3, R13
	MOVB      R13, (SI)(DX*1)
	SUBQ      $32, AX
	DECQ      DX
	CMPQ      DX, R11
	JGE       room
	JMP       item

done:
	VZEROUPPER
	RET
