package screen

import (
	"os"

	"golang.org/x/sys/windows"
)

// acceptsEscapes asks the console to interpret escapes, which an old one cannot.
func acceptsEscapes(terminal *os.File) bool {
	console, mode := windows.Handle(terminal.Fd()), uint32(0)
	return windows.GetConsoleMode(console, &mode) == nil &&
		windows.SetConsoleMode(console, mode|windows.ENABLE_VIRTUAL_TERMINAL_PROCESSING) == nil
}
