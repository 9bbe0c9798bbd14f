// Package topology holds the "pced topology" commands.
package topology

import (
	"bytes"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pced/pced/internal/cli/term"
	"github.com/pced/pced/internal/plant/inventory"
	"github.com/pced/pced/ted/topofile"
)

// Command returns "pced topology".
func Command() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "topology",
		Short: "Convert a topology file, or announce it by BGP-LS",
		Args:  cobra.NoArgs,
		RunE:  func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(convertCommand(), announceCommand())
	return cmd
}

func oneFile(cmd *cobra.Command, args []string) error {
	if len(args) != 1 {
		return term.Usagef("%s takes one topology file", cmd.CommandPath())
	}
	return nil
}

func convertCommand() *cobra.Command {
	var output, format string
	cmd := &cobra.Command{
		Use:   "convert FILE",
		Short: "Write any topology file in pced's own format",
		Long: `Convert reads pced's own format, GraphML, GML, SNDlib XML, node-link JSON,
FRR's TE or IS-IS database or a table of circuits, and writes pced's own format
with every default filled in.`,
		Example: `  pced topology convert geant.gml -o geant.yaml
  pced topology convert nobel-eu.xml --format json`,
		Args: oneFile,
		RunE: func(cmd *cobra.Command, args []string) error { return convert(cmd, args[0], output, format) },
	}
	cmd.Flags().StringVarP(&output, "output", "o", "", "write to `FILE` instead of standard output")
	cmd.Flags().StringVar(&format, "format", "", "yaml or json (default: json if the output's name ends in .json, else yaml)")
	return cmd
}

func convert(cmd *cobra.Command, input, output, format string) error {
	write := topofile.WriteYAML
	switch format = strings.ToLower(format); {
	case format == "json", format == "" && strings.EqualFold(filepath.Ext(output), ".json"):
		write = topofile.WriteJSON
	case format != "" && format != "yaml":
		return term.Usagef("--format is yaml or json, not %q", format)
	}
	topology, err := inventory.LoadTopology(input)
	if err != nil {
		return err
	}
	var text bytes.Buffer
	if err := write(&text, topology); err != nil {
		return err
	}
	notes := term.NewPrinter(cmd.ErrOrStderr())
	for _, warning := range topology.Warnings {
		notes.Printf("warning: %s\n", warning)
	}
	if output == "" || output == "-" {
		_, err := text.WriteTo(cmd.OutOrStdout())
		return err
	}
	if err := term.ReplaceFile(output, text.Bytes()); err != nil {
		return err
	}
	notes.Printf("wrote %s and %s to %s\n", term.Count(len(topology.Nodes), "node"), term.Count(len(topology.Links), "link"), output)
	return nil
}
