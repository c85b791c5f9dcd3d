//go:build !amd64

package argon2id

func permute(r *block) { permuteWords(r) }
