#include "textflag.h"

// Y0 to Y3 hold the sixteen words of a row or a column, so each step works on four of them at once. Y4 is scratch.

// STEP is a += b + 2*low(a)*low(b), and then d = (d XOR a) rotated right by n.
#define STEP(a, b, d, n) \
	VPMULUDQ a, b, Y4;      \
	VPADDQ   b, a, a;       \
	VPADDQ   Y4, Y4, Y4;    \
	VPADDQ   Y4, a, a;      \
	VPXOR    a, d, d;       \
	VPSRLQ   $(n), d, Y4;   \
	VPSLLQ   $(64-n), d, d; \
	VPOR     Y4, d, d

// MIX is GB of section 3.6.
#define MIX \
	STEP(Y0, Y1, Y3, 32); \
	STEP(Y2, Y3, Y1, 24); \
	STEP(Y0, Y1, Y3, 16); \
	STEP(Y2, Y3, Y1, 63)

// TURN rotates the words of Y1 and Y3 as given, and those of Y2 by two.
#define TURN(first, third) \
	VPERMQ $(first), Y1, Y1; \
	VPERMQ $0x4e, Y2, Y2;    \
	VPERMQ $(third), Y3, Y3

// ROUND is P: it mixes the columns of the four by four words, and then their diagonals.
#define ROUND \
	MIX;              \
	TURN(0x39, 0x93); \
	MIX;              \
	TURN(0x93, 0x39)

// GATHER and SCATTER move the pairs that a column has in two rows, one after the other.
#define GATHER(at, x, y) \
	VMOVDQU     (at)(AX), x; \
	VINSERTI128 $1, (at+128)(AX), y, y

#define SCATTER(at, x, y) \
	VMOVDQU      x, (at)(AX); \
	VEXTRACTI128 $1, y, (at+128)(AX)

// func permuteAVX2(r *block)
TEXT ·permuteAVX2(SB), NOSPLIT, $0-8
	MOVQ r+0(FP), AX
	MOVQ $8, CX

row:
	VMOVDQU 0(AX), Y0
	VMOVDQU 32(AX), Y1
	VMOVDQU 64(AX), Y2
	VMOVDQU 96(AX), Y3
	ROUND
	VMOVDQU Y0, 0(AX)
	VMOVDQU Y1, 32(AX)
	VMOVDQU Y2, 64(AX)
	VMOVDQU Y3, 96(AX)
	ADDQ    $128, AX
	DECQ    CX
	JNZ     row

	MOVQ r+0(FP), AX
	MOVQ $8, CX

column:
	GATHER(0, X0, Y0)
	GATHER(256, X1, Y1)
	GATHER(512, X2, Y2)
	GATHER(768, X3, Y3)
	ROUND
	SCATTER(0, X0, Y0)
	SCATTER(256, X1, Y1)
	SCATTER(512, X2, Y2)
	SCATTER(768, X3, Y3)
	ADDQ $16, AX
	DECQ CX
	JNZ  column

	VZEROUPPER
	RET
