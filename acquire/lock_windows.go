package acquire

import "io"

// lockPort has nothing to do: Windows never opens a port twice.
func lockPort(string) (io.Closer, error) { return io.NopCloser(nil), nil }
