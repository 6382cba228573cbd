"""The picture on screen: zooming, panning, overlays and the pointer."""
