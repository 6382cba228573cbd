"""The subcommands. Each module has `configure(parser)` and `run(args)`, and is loaded on use."""

COMMANDS = {  # name: (module, summary)
    "remove": ("remove", "remove an object from a photo, or from many"),
    "select": ("select", "make a mask of the things that you point at, or of the dust"),
    "fill": ("fill", "fill part of a picture with the texture of a sample"),
    "synth": ("synth", "grow a texture of any size from samples, or paint one from a map"),
    "generate": ("generate", "make a texture from a mathematical model"),
    "analyze": ("analyze", "train a wei-levoy model on a sample, for synth to use again"),
    "regions": ("regions", "make a map: split a picture into regions, or draw a perspective ramp"),
    "heal-transparency": (
        "transparency",
        "fill the transparent or half-erased parts of a picture",
    ),
    "move": ("move", "move or duplicate a thing, and heal the place that it leaves"),
    "straighten": ("straighten", "turn a picture, and fill or crop its corners"),
    "uncrop": ("uncrop", "extend a picture beyond its edges"),
    "tile": ("tile", "make a picture seamless, by filling a band at its edges again"),
    "style": ("style", "redraw a picture in the texture of a sample"),
    "enlarge": ("enlarge", "scale a picture up, with resynthesised detail"),
    "download": ("download", "fetch an optional model, such as the one that selects objects"),
    "install-gimp": ("install_gimp", "install the GIMP 3 plug-in"),
    "doctor": ("doctor", "check the installation, and name the cure for each fault"),
}
