"""The painting tools: gestures, the marks that they make, and changes to whole layers."""
