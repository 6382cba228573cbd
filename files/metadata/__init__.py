"""EXIF, XMP and Photoshop resources: kept whole, but for previews that show the old picture."""
