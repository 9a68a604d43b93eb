package tactics

import (
	"fmt"
	"runtime/debug"
)

// A Bug is a panic: a mistake of Bolt's, not the user's.
type Bug struct {
	Value any
	Stack string
}

func (b *Bug) Error() string { return fmt.Sprintf("a bug in Bolt: %v", b.Value) }

// Guard runs f, and returns its panic as a *Bug.
func Guard(f func() error) (err error) {
	defer func() {
		if r := recover(); r != nil {
			err = &Bug{r, string(debug.Stack())}
		}
	}()
	return f()
}
