package localpg

import "syscall"

// stopWithParent has the kernel shut the child down if we die without doing so.
func stopWithParent(attr *syscall.SysProcAttr) { attr.Pdeathsig = fastShutdown }
