"""The list of edits: what each one records, and the picture that they make."""
