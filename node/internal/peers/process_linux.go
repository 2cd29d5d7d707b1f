package peers

import "syscall"

// diesWithParent also ends a program whose test panicked or ran out of time, when no cleanup runs.
func diesWithParent() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
}
