package wfdb

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"slices"

	"github.com/sleepfold/sleepfold/internal/limits"
)

// Record is a header with the files it names.
type Record struct {
	Header
	Channels []Channel
	// Warnings say what is wrong with the files. [Record.Scan] may add to them.
	Warnings []string

	files fs.FS
}

// Channel is one signal through all the segments of a record.
type Channel struct {
	Label, Unit string
	Rate        float64 // samples a second
	Length      int     // in samples, gaps included
	// Err says why this channel cannot be read, if others can.
	Err error

	perFrame int
	streams  []stream
}

// stream is a signal in one segment.
type stream struct {
	Signal
	start, frames int // the first frame in the record, and how many the file holds
	// A frame of the file has frameSize samples, with this signal's from
	// position on. It is the channel-th signal of the file.
	frameSize, position, channel int
	complete                     bool
}

// Open reads a record's header and sizes up the files that it names.
func Open(files fs.FS, headerName string) (*Record, error) {
	header, err := readHeader(files, headerName)
	if err != nil {
		return nil, err
	}
	r := &Record{Header: header, files: files}
	if len(header.Segments) == 0 {
		r.Frames = r.addSegment(header, 0)
	} else if err := r.addSegments(); err != nil {
		return nil, err
	}
	for i := range r.Channels {
		c := &r.Channels[i]
		if c.Rate = r.Rate * float64(c.perFrame); c.Err == nil {
			c.Err = limits.CheckChannel(float64(r.Frames)*float64(c.perFrame), c.Rate)
		}
		if c.Err == nil {
			c.Length = r.Frames * c.perFrame
		}
	}
	return r, nil
}

func readHeader(files fs.FS, name string) (Header, error) {
	file, err := files.Open(name)
	if err != nil {
		return Header{}, err
	}
	defer func() { _ = file.Close() }()
	data, err := io.ReadAll(io.LimitReader(file, limits.HeaderBytes+1))
	if err != nil {
		return Header{}, err
	}
	return ParseHeader(data)
}

// Files returns the names of the files that a header refers to: those of its
// signals, or the headers of its segments.
func (h Header) Files() []string {
	var names []string
	for _, s := range h.Signals {
		names = append(names, s.file)
	}
	for _, s := range h.Segments {
		names = append(names, s.Record+".hea")
	}
	return slices.DeleteFunc(slices.Compact(names), func(name string) bool { return name == null || name == null+".hea" })
}

// Files returns the names of the signal files that hold the channel.
func (c Channel) Files() []string {
	names := make([]string, len(c.streams))
	for i, s := range c.streams {
		names[i] = s.file
	}
	return names
}

func (r *Record) warn(format string, args ...any) {
	if warning := fmt.Sprintf(format, args...); !slices.Contains(r.Warnings, warning) {
		r.Warnings = append(r.Warnings, warning)
	}
}

func (r *Record) addSegments() error {
	var absent []string
	start := 0
	for _, segment := range r.Segments {
		if segment.Record != null {
			header, err := readHeader(r.files, segment.Record+".hea")
			switch {
			case errors.Is(err, fs.ErrNotExist):
				absent = append(absent, segment.Record)
			case err != nil:
				return fmt.Errorf("segment %s: %w", segment.Record, err)
			case len(header.Segments) > 0 || header.Rate != r.Rate:
				return fmt.Errorf("segment %s has segments of its own, or another rate than the record", segment.Record)
			case segment.Frames == 0: // the layout, which only names the signals
				for i := range header.Signals {
					r.channel(header.Signals, i)
				}
			default:
				header.Frames = segment.Frames
				r.addSegment(header, start)
			}
		}
		if start += segment.Frames; len(r.Channels) > limits.Channels {
			return fmt.Errorf("its segments name over %d signals, the limit", limits.Channels)
		}
	}
	if r.Frames = start; len(absent) > 0 {
		r.warn("%d segments, from %s on, have no header file and are kept as gaps", len(absent), absent[0])
	}
	return nil
}

// channel returns the channel of a segment's i-th signal. Segments name their
// signals by label, and a repeated label by its turn.
func (r *Record) channel(signals []Signal, i int) *Channel {
	s, turn := signals[i], 0
	for _, earlier := range signals[:i] {
		if earlier.Label == s.Label {
			turn++
		}
	}
	for j := range r.Channels {
		if r.Channels[j].Label == s.Label {
			if turn--; turn < 0 {
				return &r.Channels[j]
			}
		}
	}
	r.Channels = append(r.Channels, Channel{Label: s.Label, Unit: s.Unit, perFrame: s.PerFrame})
	return &r.Channels[len(r.Channels)-1]
}

// addSegment adds a segment's signals from the frame start on, and returns how
// many frames its longest file holds.
func (r *Record) addSegment(header Header, start int) (longest int) {
	for first, end := 0, 0; first < len(header.Signals); first = end {
		// Signals of one file are on consecutive lines.
		lead, frameSize := header.Signals[first], 0
		for end = first; end < len(header.Signals) && header.Signals[end].file == lead.file; end++ {
			frameSize += header.Signals[end].PerFrame
		}
		frames, err := r.framesIn(header.Signals[first:end], frameSize)
		if header.Frames > 0 {
			if err == nil && frames < header.Frames {
				r.warn("%s holds %d of the %d frames that the header gives; those are read", lead.file, frames, header.Frames)
			}
			frames = min(frames, header.Frames)
		}
		longest = max(longest, frames)

		position := 0
		for i := first; i < end; i++ {
			s := stream{header.Signals[i], start, frames, frameSize, position, i - first, frames == header.Frames}
			s.offset, position = lead.offset, position+s.PerFrame
			switch c := r.channel(header.Signals, i); {
			case err != nil:
				c.Err = err
			case s.PerFrame != c.perFrame || s.Unit != c.Unit:
				c.Err = errors.New("its rate or unit changes from one segment to another")
			default:
				c.streams = append(c.streams, s)
			}
		}
	}
	if longest == 0 {
		return header.Frames
	}
	return longest
}

// framesIn returns the number of whole frames in the file of some signals.
func (r *Record) framesIn(signals []Signal, frameSize int) (int, error) {
	lead := signals[0]
	p, packed := packings[lead.format]
	switch {
	case lead.file == null || lead.format == 0:
		return 0, errors.New("the header gives it no file")
	case !packed && flacBits[lead.format] == 0:
		return 0, fmt.Errorf("%d is no WFDB sample format", lead.format)
	case slices.ContainsFunc(signals, func(s Signal) bool { return s.format != lead.format }):
		return 0, fmt.Errorf("the header gives %s several sample formats", lead.file)
	case frameSize > limits.RecordBytes/16:
		return 0, fmt.Errorf("a frame of %s has %d samples, over the limit", lead.file, frameSize)
	}
	info, err := fs.Stat(r.files, lead.file)
	if errors.Is(err, fs.ErrNotExist) {
		return 0, fmt.Errorf("its file %s is missing", lead.file)
	} else if err != nil {
		return 0, err
	}
	if packed {
		return int(min(p.samplesIn(max(info.Size()-int64(lead.offset), 0))/int64(frameSize), math.MaxInt32)), nil
	}

	file, err := r.files.Open(lead.file)
	if err != nil {
		return 0, err
	}
	defer func() { _ = file.Close() }()
	decoder, err := openFLAC(file)
	if err != nil {
		return 0, fmt.Errorf("%s: %w", lead.file, err)
	}
	if int(decoder.Info.NChannels) != len(signals) {
		return 0, fmt.Errorf("%s has %d channels, and the header gives it %d", lead.file, decoder.Info.NChannels, len(signals))
	}
	if decoder.Info.NSamples == 0 && r.Frames > 0 { // not known when the stream was written
		return r.Frames, nil
	}
	return int(min(max(int64(decoder.Info.NSamples)-int64(lead.offset), 0)/int64(lead.PerFrame), math.MaxInt32)), nil
}
