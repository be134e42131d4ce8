package table

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
)

// waveFormat is the start of the "fmt " chunk.
type waveFormat struct {
	Coding, Channels uint16
	Rate, ByteRate   uint32
	FrameSize, Bits  uint16
}

const (
	wavePCM        = 1
	waveFloat      = 3
	waveExtensible = 0xFFFE
)

func cutAt(place int64) error {
	return fmt.Errorf("the data end at byte %d, so the file is cut short; copy it again", place)
}

// readWAV scales whole numbers so that full scale is 1.
func (f *File) readWAV(r *bufio.Reader, fileSize int64) error {
	const mostKept = 64
	var head [12]byte
	if _, err := io.ReadFull(r, head[:]); err != nil {
		return cutAt(fileSize)
	} else if string(head[8:]) != "WAVE" {
		return errors.New("there is a RIFF file that is no WAV; save the sound as WAV")
	}
	var format waveFormat
	longSize := int64(-1)
	for place := int64(len(head)); ; {
		if _, err := io.ReadFull(r, head[:8]); err != nil {
			return cutAt(fileSize)
		}
		name, size := string(head[:4]), int64(binary.LittleEndian.Uint32(head[4:]))
		if place += 8; name == "data" {
			// A recorder that cannot go back leaves the size open.
			if open := size == 0 || size == math.MaxUint32 || size >= 0x7FFFF000 && size <= 0x80000000 && size > fileSize; open && longSize >= 0 {
				size = longSize
			} else if open {
				size = fileSize - place
			}
			return f.readFrames(r, format, size, place)
		}
		body := make([]byte, mostKept)
		kept := int(min(size, mostKept))
		_, err := io.ReadFull(r, body[:kept])
		if _, skipped := io.CopyN(io.Discard, r, size+size%2-int64(kept)); err != nil || skipped != nil {
			return cutAt(fileSize)
		}
		if place += size + size%2; name == "ds64" {
			longSize = int64(binary.LittleEndian.Uint64(body[8:]))
		} else if name == "fmt " {
			// The body is longer than the struct.
			if _, _ = binary.Decode(body, binary.LittleEndian, &format); format.Coding == waveExtensible {
				format.Coding = binary.LittleEndian.Uint16(body[24:])
			}
		}
	}
}

func (w waveFormat) decoder(width int) func([]byte) float64 {
	switch order := binary.LittleEndian; {
	case w.Coding == waveFloat && (width == 4 || width == 8):
		return floatDecoder(order, width)
	case w.Coding != wavePCM:
	case width == 1:
		return func(b []byte) float64 { return (float64(b[0]) - 128) / 128 }
	case width == 2:
		return func(b []byte) float64 { return float64(int16(order.Uint16(b))) / (1 << 15) }
	case width == 3:
		return func(b []byte) float64 { return float64(int32(b[0])<<8|int32(b[1])<<16|int32(b[2])<<24) / (1 << 31) }
	case width == 4:
		return func(b []byte) float64 { return float64(int32(order.Uint32(b))) / (1 << 31) }
	}
	return nil
}

func floatDecoder(order binary.ByteOrder, width int) func([]byte) float64 {
	if width == 4 {
		return func(b []byte) float64 { return float64(math.Float32frombits(order.Uint32(b))) }
	}
	return func(b []byte) float64 { return math.Float64frombits(order.Uint64(b)) }
}

func (f *File) readFrames(r *bufio.Reader, format waveFormat, size, place int64) error {
	if format.Channels == 0 || format.Rate == 0 || format.FrameSize == 0 || format.FrameSize%format.Channels != 0 {
		return errors.New("the header does not say how the sound is stored; save it again as PCM WAV")
	}
	frameSize, width := int(format.FrameSize), int(format.FrameSize/format.Channels)
	decode := format.decoder(width)
	if decode == nil {
		return fmt.Errorf("the sound is compressed (coding %d); save it as PCM or floating-point WAV", format.Coding)
	} else if format.Channels > mostChannels {
		return errTooManyChannels
	}
	f.Layout = fmt.Sprintf("%d-bit %s, with full scale as 1", 8*width, map[uint16]string{wavePCM: "PCM", waveFloat: "floating point"}[format.Coding])
	for i := range int(format.Channels) {
		f.channel(fmt.Sprint("channel ", i+1), "").Axis = &Axis{Name: "time", Unit: "s", Step: 1 / float64(format.Rate)}
	}
	frames, block := size/int64(frameSize), make([]byte, (1<<16)/frameSize*frameSize)
	for done := int64(0); done < frames; {
		n, err := io.ReadFull(r, block[:min(int64(len(block)), (frames-done)*int64(frameSize))])
		for at := 0; at+frameSize <= n; at += frameSize {
			for i, c := range f.Channels {
				c.add(decode(block[at+i*width:]))
			}
		}
		if place, done = place+int64(n), done+int64(n/frameSize); err != nil {
			return fmt.Errorf("after %d of %d samples %w", done, frames, cutAt(place))
		}
	}
	f.settle()
	return nil
}
