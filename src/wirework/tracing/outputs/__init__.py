"""Tables, skeletons and pictures of a project."""
