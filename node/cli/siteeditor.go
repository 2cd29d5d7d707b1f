package cli

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"crest/node/internal/floormap"
	"crest/node/internal/siteedit"
	"crest/node/web"
)

func newEditorCommand() *cobra.Command {
	editor := &siteedit.Editor{Path: "site.yaml", Vet: checkAndWarn}
	var port uint16
	cmd := &cobra.Command{
		Use:   "edit [SITE]",
		Short: "Draw a site in the browser",
		Long: `Edit serves a page on which you lay a grid over your map, and draw walls, lanes, areas, stations, chargers, robots and shelves.
It needs no fleet node, and only this computer can reach it. Ctrl-C ends it.

SITE is the file that the page saves, site.yaml unless you name another. If it exists, it is opened.`,
		Example: "  crest edit site.yaml --map hall.yaml --pitch 1.2\n  crest edit site.yaml",
		Args:    cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) > 0 {
				editor.Path = args[0]
			}
			if err := openForEditing(cmd, editor); err != nil {
				return err
			}
			server, err := web.Listen(web.Config{Address: fmt.Sprint("127.0.0.1:", port)})
			if err != nil {
				return fmt.Errorf("%w; choose another with --port", errors.Unwrap(err))
			}
			_, _ = fmt.Fprintf(cmd.OutOrStdout(), "editing %s at %s\n", editor.Path, server.URL())
			return server.ServeEditor(cmd.Context(), editor)
		},
	}
	cmd.Flags().StringVar(&editor.Map, "map", "", "draw over this `file`: a Nav2 map's YAML file, or a MovingAI .map")
	cmd.Flags().Float64Var(&editor.Pitch, "pitch", 1, "width of a cell of a new site, in metres")
	cmd.Flags().Uint16Var(&port, "port", 8081, "port on 127.0.0.1 to serve the page on; 0 takes any that is free")
	return cmd
}

// openForEditing refuses now what would otherwise fail only after the user has drawn a site.
func openForEditing(cmd *cobra.Command, editor *siteedit.Editor) error {
	if !(editor.Pitch >= floormap.MinPitch && editor.Pitch <= floormap.MaxPitch) {
		return usageError("--pitch must be from %v to %v m, not %v", floormap.MinPitch, floormap.MaxPitch, editor.Pitch)
	}
	if info, err := os.Stat(filepath.Dir(editor.Path)); err != nil || !info.IsDir() || editor.Path == "" {
		return usageError("there is no folder to save %q in", editor.Path)
	}
	if _, err := os.Stat(editor.Map); err != nil && editor.Map != "" {
		return usageError("--map: %v", err)
	}
	editor.Encoding = reader(cmd).Encoding
	site, err := editor.Open()
	if err == nil && !site.IsNew && cmd.Flags().Changed("pitch") && site.Draft.Frame.Pitch != editor.Pitch {
		reader(cmd).Warn(fmt.Sprintf("%s keeps its pitch of %g m; change it in the page, under Grid", editor.Path, site.Draft.Frame.Pitch))
	}
	return err
}
