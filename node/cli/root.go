// Package cli is the crest command. It only wires the other packages together.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"crest/node/internal/settings"
	"crest/planner/warehouse"
)

// The exit statuses.
const (
	statusDone     = 0
	statusFailed   = 1
	statusBadInput = 2
)

func commands() []*cobra.Command {
	return []*cobra.Command{
		newBenchCommand(), newBenchWorkerCommand(),
		newCheckCommand(),
		newDemoCommand(),
		newRunCommand(),
		newDriveCommand(), newCommissionCommand(),
		newSimRobotsCommand(),
		newViewCommand(), newJobCommand(), newStatusCommand(), newPauseCommand(), newResumeCommand(), newInspectedCommand(), newAlarmCommand(),
		newRobotCommand(), newShelfCommand(), newStationCommand(), newCloseCommand(), newReopenCommand(), newFloorCommand(), newEventsCommand(), newHistoryCommand(),
		newCorrectCommand(), newExportCommand(), newBackupCommand(), newRestoreCommand(), newSalvageCommand(), newMoveStoreCommand(), newConfirmCommand(),
		newGenerateCommand(), newImportCommand(), newEditorCommand(),
		newPlanCommand(),
		newSimCommand(), newSizeCommand(),
		newSlotCommand(),
		newTokenCommand(),
		newVerifyCommand(),
		newWorldCommand(),
	}
}

// Main runs the command that args name and returns its exit status.
// An empty version stands for that of the source.
func Main(version string, args []string) int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	// With the handler gone, a second Ctrl-C ends a command that is slow to stop.
	context.AfterFunc(ctx, stop)
	return execute(ctx, version, args, os.Stdout, os.Stderr)
}

func execute(ctx context.Context, version string, args []string, stdout, stderr io.Writer) int {
	own, ros := splitROSArguments(args)
	root := newRootCommand(version)
	refuseUnknownHelpTopics(root)
	root.SetArgs(own)
	root.SetOut(stdout)
	root.SetErr(stderr)
	started := false
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		if err := errors.Join(cmd.ValidateRequiredFlags(), cmd.ValidateFlagGroups()); err != nil {
			return err
		}
		started = true
		return loadConfig(cmd)
	}
	cmd, err := root.ExecuteContextC(context.WithValue(ctx, rosArgumentsKey{}, ros))
	switch {
	case err == nil:
		return statusDone
	case !started:
		root.PrintErrf("crest: %v\nSee '%s --help'.\n", err, cmd.CommandPath())
		return statusBadInput
	case errors.Is(err, context.Canceled):
		root.PrintErrln("crest: interrupted")
		return statusFailed
	}
	root.PrintErrln("crest:", err)
	if input := (*warehouse.InputError)(nil); errors.As(err, &input) {
		return statusBadInput
	}
	return statusFailed
}

func newRootCommand(version string) *cobra.Command {
	root := &cobra.Command{
		Use:   "crest",
		Short: "Plan and coordinate robots that rearrange warehouse shelves",
		Long: `Crest plans and coordinates robots that drive under shelves, lift them and carry them.

Results go to standard output, progress and logs to standard error.
Exit status: 0 done, 1 the work failed, 2 bad usage or input.`,
		Example: `  crest demo
  crest generate r2r-m -o site.json
  crest plan site.json -o plan.json
  crest sim site.json --faults delays`,
		Version:       describeVersion(version),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetVersionTemplate("crest {{.Version}}\n")
	root.PersistentFlags().String(encodingFlag, "", "code page of input files that are not Unicode, such as windows-1251 or shift_jis")
	root.AddCommand(commands()...)
	return root
}

// refuseUnknownHelpTopics makes them bad usage. Cobra's help command would end with status 0.
func refuseUnknownHelpTopics(root *cobra.Command) {
	root.InitDefaultHelpCmd()
	if help, _, err := root.Find([]string{"help"}); err == nil {
		help.Args = func(_ *cobra.Command, topic []string) error {
			_, _, err := root.Find(topic)
			return err
		}
	}
}

// loadConfig applies --config. One file serves every command, so it may hold the settings of the others.
func loadConfig(cmd *cobra.Command) error {
	var known []settings.Setting
	var collect func(*cobra.Command)
	collect = func(c *cobra.Command) {
		known = append(known, settings.Of(c.Flags())...)
		for _, sub := range c.Commands() {
			collect(sub)
		}
	}
	collect(cmd.Root())
	return settings.LoadConfig(cmd.Flags(), known, decoder(cmd))
}

// usageError is an error that ends the command with the status for bad usage.
func usageError(format string, args ...any) error {
	return &warehouse.InputError{Reason: fmt.Sprintf(format, args...)}
}

// arguments accepts exactly the named arguments, and says which is missing.
func arguments(names ...string) cobra.PositionalArgs {
	return func(_ *cobra.Command, args []string) error {
		if len(args) < len(names) {
			return usageError("%s is missing", names[len(args)])
		}
		if len(args) > len(names) {
			return usageError("unexpected argument %q", args[len(names)])
		}
		return nil
	}
}
