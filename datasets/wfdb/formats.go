package wfdb

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/mewkiz/flac"
)

// packing is a sample format that puts a group of samples into a fixed number of bytes.
type packing struct {
	bits   int   // of a sample; the least value marks a missing one
	needs  []int // the bytes that the first 1, 2, … samples of a group take
	unpack func(dst []int32, group []byte)
}

func signed(value uint32, bits int) int32 { return int32(value<<(32-bits)) >> (32 - bits) }

func word(b []byte) uint32 { return uint32(binary.LittleEndian.Uint16(b)) }

// differences is the format that stores the step from one sample to the next.
const differences = 8

var packings = map[int]packing{
	differences: {32, []int{1}, func(dst []int32, b []byte) { dst[0] = int32(int8(b[0])) }},

	16:  {16, []int{2}, func(dst []int32, b []byte) { dst[0] = signed(word(b), 16) }},
	24:  {24, []int{3}, func(dst []int32, b []byte) { dst[0] = signed(word(b)|uint32(b[2])<<16, 24) }},
	32:  {32, []int{4}, func(dst []int32, b []byte) { dst[0] = int32(binary.LittleEndian.Uint32(b)) }},
	61:  {16, []int{2}, func(dst []int32, b []byte) { dst[0] = int32(int16(binary.BigEndian.Uint16(b))) }},
	80:  {8, []int{1}, func(dst []int32, b []byte) { dst[0] = int32(b[0]) - 128 }},
	160: {16, []int{2}, func(dst []int32, b []byte) { dst[0] = int32(word(b)) - 32768 }},
	212: {12, []int{2, 3}, func(dst []int32, b []byte) {
		dst[0], dst[1] = signed(word(b), 12), signed(uint32(b[1]>>4)<<8|uint32(b[2]), 12)
	}},
	310: {10, []int{2, 4, 4}, func(dst []int32, b []byte) {
		first, second := word(b), word(b[2:])
		dst[0], dst[1], dst[2] = signed(first>>1, 10), signed(second>>1, 10), signed(first>>11|second>>11<<5, 10)
	}},
	311: {10, []int{2, 3, 4}, func(dst []int32, b []byte) {
		all := binary.LittleEndian.Uint32(b)
		dst[0], dst[1], dst[2] = signed(all, 10), signed(all>>10, 10), signed(all>>20, 10)
	}},
}

// flacBits are the sample sizes of the compressed formats.
var flacBits = map[int]int{508: 8, 516: 16, 524: 24}

// missingValue returns the digital value that stands for no sample.
func missingValue(format int) int32 {
	return math.MinInt32 >> (32 - max(packings[format].bits, flacBits[format]))
}

func (p packing) groupBytes() int { return p.needs[len(p.needs)-1] }

// samplesIn returns the number of whole samples in so many bytes.
func (p packing) samplesIn(bytes int64) int64 {
	samples := bytes / int64(p.groupBytes()) * int64(len(p.needs))
	for _, need := range p.needs {
		if int64(need) <= bytes%int64(p.groupBytes()) {
			samples++
		}
	}
	return samples
}

// scanPacked hands over one signal's digital values in the first frames of a file.
func scanPacked(r io.Reader, s stream, visit func([]int32)) error {
	p := packings[s.format]
	group, groupBytes := len(p.needs), p.groupBytes()
	// A block is a whole number of groups and of frames.
	blockFrames := group * max(1, 1<<15/s.frameSize)
	packed := make([]byte, blockFrames*s.frameSize/group*groupBytes)
	samples, own := make([]int32, blockFrames*s.frameSize), make([]int32, 0, blockFrames*s.PerFrame)
	level := int32(s.initial)

	for done := 0; done < s.frames; done += blockFrames {
		frames := min(blockFrames, s.frames-done)
		if n, err := io.ReadFull(r, packed); p.samplesIn(int64(n)) < int64(frames*s.frameSize) {
			return fmt.Errorf("frame %d: %w", done, err)
		}
		for g := 0; g*group < frames*s.frameSize; g++ {
			p.unpack(samples[g*group:], packed[g*groupBytes:])
		}
		own = own[:0]
		for frame := range frames {
			own = append(own, samples[frame*s.frameSize+s.position:][:s.PerFrame]...)
		}
		if s.format == differences {
			for i, step := range own {
				level += step
				own[i] = level
			}
		}
		visit(own)
	}
	return nil
}

// openFLAC reads the head of a compressed file.
func openFLAC(r io.Reader) (decoder *flac.Stream, err error) {
	defer recoverFLAC(&err)
	return flac.New(r)
}

// recoverFLAC is needed because the decoder trusts its input in places.
func recoverFLAC(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("the FLAC stream is damaged (%v)", cause)
	}
}

// scanFLAC is [scanPacked] for a compressed file, in which each signal is a
// channel and the offset counts samples.
func scanFLAC(r io.Reader, s stream, visit func([]int32)) (err error) {
	defer recoverFLAC(&err)
	decoder, err := flac.New(r)
	if err != nil {
		return err
	}
	for skip, wanted := s.offset, s.frames*s.PerFrame; wanted > 0; {
		block, err := decoder.ParseNext()
		if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			return errShort
		} else if err != nil {
			return fmt.Errorf("the FLAC stream is damaged (%w)", err)
		}
		samples := block.Subframes[s.channel].Samples
		skipped := min(skip, len(samples))
		samples = samples[skipped:][:min(wanted, len(samples)-skipped)]
		skip, wanted = skip-skipped, wanted-len(samples)
		visit(samples)
	}
	return nil
}

var errShort = errors.New("the file ends early")
