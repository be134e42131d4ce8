package main

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"strconv"
	"syscall"
	"testing"
	"time"
)

// writeRecord makes three channels in about that many bytes.
func writeRecord(b *testing.B, path, format string, size int) {
	file, err := os.Create(path)
	if err != nil {
		b.Fatal(err)
	}
	w, row := bufio.NewWriter(file), []byte("time [s],x [N],y [N],z [N]\n")
	if format == "wav" {
		row, _ = binary.Append([]byte("RIFF....WAVEfmt "), binary.LittleEndian, []uint32{16, 3<<16 | 1, 48000, 6 * 48000, 16<<16 | 6, 0x61746164, uint32(size / 6 * 6)})
	}
	for i, written := 0, 0; written < size+100; i, row = i+1, row[:0] {
		if format == "csv" && i > 0 {
			row = strconv.AppendFloat(row, float64(i)/50000, 'f', 5, 64)
		}
		for channel := 1; channel <= 3 && i > 0; channel++ {
			if value := 1000 * math.Sin(float64(i%5000*channel)); format == "csv" {
				row = strconv.AppendFloat(append(row, ','), value, 'g', 6, 64)
			} else {
				row = binary.LittleEndian.AppendUint16(row, uint16(int16(value)))
			}
		}
		if format == "csv" {
			row = append(row, '\n')
		}
		n, _ := w.Write(row)
		written += n
	}
	if err := errors.Join(w.Flush(), file.Close()); err != nil {
		b.Fatal(err)
	}
}

func BenchmarkInspect(b *testing.B) {
	for _, format := range []string{"csv", "wav"} {
		b.Run(format, func(b *testing.B) {
			inspect := func(size int) (seconds, megabytes float64) {
				path := fmt.Sprint(b.TempDir(), "/record.", format)
				writeRecord(b, path, format, size)
				defer func() { _ = os.Remove(path) }()
				command, start := exec.Command("chipform", "inspect", path), time.Now()
				if printed, err := command.CombinedOutput(); err != nil {
					b.Fatal(err, string(printed))
				}
				return time.Since(start).Seconds(), float64(command.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) / 1e3
			}
			for b.Loop() {
				tenth, _ := inspect(50e6)
				whole, peak := inspect(500e6)
				b.ReportMetric(whole, "s/500MB")
				b.ReportMetric(whole/tenth, "x-a-tenth")
				b.ReportMetric(peak, "MB")
			}
		})
	}
}
