"""The workspaces, each with its layers, tools, options and hints."""
