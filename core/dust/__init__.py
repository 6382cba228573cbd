"""Finding sensor dust, and the specks and hairs of a film scan."""
