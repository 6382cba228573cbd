"""The editor without its widgets: the document, its history, the tools and the worker."""
