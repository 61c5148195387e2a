package topology

import "math/bits"

// cocycles is a basis of the first cohomology of a growing complex, stored by
// edge: bit c of an edge's annotation is the value of cocycle c on it. Only
// the few edges with a non-zero annotation take room.
type cocycles struct {
	n      int
	marked bitMatrix // the edges whose annotation is not zero
	slots  []int32   // by u*n+v, the slot of a marked edge's annotation

	// Slot s belongs to the edge ends[s] and holds annotations[s*words:][:words].
	// Slot 0 stays zero and stands for every unmarked edge.
	words       int
	annotations []uint64
	ends        [][2]int32
	freeSlots   []int32

	classes     []class // by bit
	freeClasses []int
	sum         []uint64 // scratch annotation
}

type class struct {
	birth    float64
	carriers []int32 // every slot with this class's bit, and some that have lost it
}

func (c *cocycles) reset(n int) {
	c.n = n
	c.marked.reset(n)
	c.slots = resize(c.slots, n*n)
	c.words = 1
	c.annotations = append(c.annotations[:0], 0)
	c.ends = append(c.ends[:0], [2]int32{})
	c.freeSlots = c.freeSlots[:0]
	c.classes = c.classes[:0]
	c.freeClasses = c.freeClasses[:0]
	c.sum = resize(c.sum, 1)
}

// create starts a class whose cocycle is one on the new edge uv alone.
func (c *cocycles) create(u, v int, birth float64) {
	var bit int
	if last := len(c.freeClasses) - 1; last >= 0 {
		bit, c.freeClasses = c.freeClasses[last], c.freeClasses[:last]
	} else {
		bit = len(c.classes)
		if bit == cap(c.classes) {
			c.classes = append(c.classes, class{})
		}
		c.classes = c.classes[:bit+1]
		if bit == 64*c.words {
			c.widen()
		}
	}
	c.classes[bit] = class{birth, c.classes[bit].carriers[:0]}
	clear(c.sum)
	c.sum[bit>>6] = 1 << (bit & 63)
	c.addSum(c.mark(u, v))
}

// extend gives the new edge uv the annotation with which every cocycle
// vanishes on the boundary of the triangle uvw.
func (c *cocycles) extend(u, v, w int) {
	if c.setSum(c.slot(u, w), c.slot(v, w), 0) {
		c.addSum(c.mark(u, v))
	}
}

// kill adds the triangle uvw, whose edges are all present. If some cocycles do
// not vanish on its boundary, the youngest dies and is added to the others.
func (c *cocycles) kill(u, v, w int) (birth float64, died bool) {
	if !c.setSum(c.slot(u, w), c.slot(v, w), c.slot(u, v)) {
		return 0, false
	}
	youngest := -1
	for i, word := range c.sum {
		for ; word != 0; word &= word - 1 {
			bit := i<<6 | bits.TrailingZeros64(word)
			if youngest < 0 || c.classes[bit].birth > c.classes[youngest].birth {
				youngest = bit
			}
		}
	}
	for _, slot := range c.classes[youngest].carriers {
		if c.annotation(slot)[youngest>>6]>>(youngest&63)&1 != 0 {
			c.addSum(slot)
		}
	}
	c.freeClasses = append(c.freeClasses, youngest)
	return c.classes[youngest].birth, true
}

func (c *cocycles) slot(u, v int) int32 {
	if !c.marked.has(u, v) {
		return 0
	}
	return c.slots[u*c.n+v]
}

func (c *cocycles) annotation(slot int32) []uint64 {
	return c.annotations[int(slot)*c.words:][:c.words]
}

// setSum adds three annotations into c.sum and reports whether it is not zero.
func (c *cocycles) setSum(p, q, r int32) bool {
	x, y, z := c.annotation(p), c.annotation(q), c.annotation(r)
	var set uint64
	for i := range x {
		c.sum[i] = x[i] ^ y[i] ^ z[i]
		set |= c.sum[i]
	}
	return set != 0
}

// addSum adds c.sum to an annotation, and frees the slot if that leaves zero.
func (c *cocycles) addSum(slot int32) {
	annotation := c.annotation(slot)
	var set uint64
	for i, word := range c.sum {
		for gained := word &^ annotation[i]; gained != 0; gained &= gained - 1 {
			class := &c.classes[i<<6|bits.TrailingZeros64(gained)]
			class.carriers = append(class.carriers, slot)
		}
		annotation[i] ^= word
		set |= annotation[i]
	}
	if set == 0 {
		c.marked.unlink(int(c.ends[slot][0]), int(c.ends[slot][1]))
		c.freeSlots = append(c.freeSlots, slot)
	}
}

// mark gives the edge uv a slot, whose annotation is zero so far.
func (c *cocycles) mark(u, v int) int32 {
	var slot int32
	if last := len(c.freeSlots) - 1; last >= 0 {
		slot, c.freeSlots = c.freeSlots[last], c.freeSlots[:last]
	} else {
		slot = int32(len(c.ends))
		c.ends = append(c.ends, [2]int32{})
		c.annotations = append(c.annotations, c.annotation(0)...)
	}
	c.ends[slot] = [2]int32{int32(u), int32(v)}
	c.slots[u*c.n+v], c.slots[v*c.n+u] = slot, slot
	c.marked.link(u, v)
	return slot
}

// widen doubles the number of classes that an annotation can hold.
func (c *cocycles) widen() {
	narrow := c.words
	c.words *= 2
	c.annotations = append(c.annotations, c.annotations...)
	for slot := len(c.ends) - 1; slot >= 0; slot-- {
		wide := c.annotation(int32(slot))
		copy(wide, c.annotations[slot*narrow:][:narrow])
		clear(wide[narrow:])
	}
	c.sum = resize(c.sum, c.words)
}
