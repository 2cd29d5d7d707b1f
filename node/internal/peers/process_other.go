//go:build !linux

package peers

import "syscall"

func diesWithParent() *syscall.SysProcAttr { return nil }
