package argon2id

import "golang.org/x/sys/cpu"

func permute(r *block) {
	if cpu.X86.HasAVX2 {
		permuteAVX2(r)
	} else {
		permuteWords(r)
	}
}

//go:noescape
func permuteAVX2(r *block)
