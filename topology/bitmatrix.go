package topology

// bitMatrix is a symmetric relation on n vertices, one bit set a row.
type bitMatrix struct {
	words int // length of a row
	bits  []uint64
}

func (m *bitMatrix) reset(n int) {
	m.words = (n + 63) / 64
	m.bits = resize(m.bits, n*m.words)
	clear(m.bits)
}

func (m *bitMatrix) row(u int) []uint64 { return m.bits[u*m.words:][:m.words] }

func (m *bitMatrix) has(u, v int) bool { return m.bits[u*m.words+v>>6]>>(v&63)&1 != 0 }

func (m *bitMatrix) link(u, v int) {
	m.bits[u*m.words+v>>6] |= 1 << (v & 63)
	m.bits[v*m.words+u>>6] |= 1 << (u & 63)
}

func (m *bitMatrix) unlink(u, v int) {
	m.bits[u*m.words+v>>6] &^= 1 << (v & 63)
	m.bits[v*m.words+u>>6] &^= 1 << (u & 63)
}
