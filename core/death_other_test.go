//go:build !linux

package core

func limitFileSize() {}
